package models

// Leader is the Owner of the leader's variables.
const Leader = -1

// A Bilevel is a ground leader/follower program: every set is expanded and every datum is a number.
// A point is a slice with one value for each of Vars, in the model's own units.
// Once built, a Bilevel is never changed, so goroutines may share it.
type Bilevel struct {
	Name string
	// Vars holds the leader's variables first, and then each follower's in turn. Last come the followers' duals
	// that the leader uses, which are in no block: each is free, and has the Label and the Owner of its constraint.
	Vars      []Variable
	Leader    Block
	Followers []Block
	// Decls lists the followers' blocks and every variable, let and objective, in the order of
	// the text, also those that have no instance.
	Decls []*Decl
	// Title and Currency are for people, and may be empty. Captions has those of sets and parameters, by name.
	Title, Currency string
	Captions        map[string]Caption
	// Helpers is nil unless the compiler has added variables, whose Decl is a DeclHelper.
	Helpers Helpers
}

// Helpers knows the variables that stand for abs, min, max, conditions and products.
type Helpers interface {
	// Fill works out each of them from the other values in a point.
	Fill(point []float64)
}

// A Variable is one decision. Lower may exceed Upper, which leaves its block with no solution.
type Variable struct {
	Label Label
	Owner int // Leader, or an index into Followers
	// Lower and Upper are the declared bounds, rounded inward to multiples of Step.
	Lower, Upper float64
	// Step is 0 for a continuous variable. Otherwise the value is a whole multiple of it:
	// an integer or binary variable has Step 1.
	Step float64
}

// A Block is the leader's problem or one follower's.
type Block struct {
	Label Label
	// First and End delimit the block's own variables: Vars[First:End].
	First, End    int
	Sense         Sense
	Objective     Expr
	ObjectiveDecl *Decl
	Constraints   []Constraint
	Lets          []Let
}

// A Constraint requires Lower <= Expr <= Upper. Expr.Const is 0, and Expr may hold no variable.
type Constraint struct {
	Label        Label
	Expr         Expr
	Lower, Upper float64
}

// A Let is a named expression, which is reported with a solution.
type Let struct {
	Label Label
	Expr  Expr
	// Formula stands in for Expr, which is then 0, if the let holds abs, min, max, piecewise or a condition.
	Formula Formula
}

// A Formula is a function of a point.
type Formula interface {
	Value(point []float64) float64
}

// Value is the let's value at a point.
func (l *Let) Value(point []float64) float64 {
	if l.Formula != nil {
		return l.Formula.Value(point)
	}
	return l.Expr.Value(point)
}

// VarName spells a variable as the leader would: price[p1], advertiser[c1].buy[p1], dual(market.balance).
func (b *Bilevel) VarName(v int) string {
	name := b.Qualify(b.Vars[v].Owner, b.Vars[v].Label)
	if owner := b.Vars[v].Owner; owner != Leader && v >= b.Followers[owner].End {
		return "dual(" + name + ")"
	}
	return name
}

// Qualify spells a label from the owner's block as the leader would.
func (b *Bilevel) Qualify(owner int, label Label) string {
	if owner == Leader {
		return label.String()
	}
	return b.Followers[owner].Label.String() + "." + label.String()
}
