package lang

// A Model is the checked tree of one model's text.
type Model struct {
	Source *Source
	Data   []*String // the paths of the data statements
	// Decls holds every declaration in the order of the text, each block just before its body.
	Decls  []*Decl
	Leader *Decl
	// Equilibria lists the followers' blocks of each equilibrium statement.
	Equilibria [][]*Ref
	// What its directives say.
	Title, Currency string
	Shows           []*Show
	Rules           []*Rule

	sound bool
}

// Sound reports whether the text had no error. Only then is the tree whole.
func (m *Model) Sound() bool { return m.sound }

// DeclKind says what a Decl declares.
type DeclKind uint8

// The kinds of declaration.
const (
	SetDecl DeclKind = iota
	ParamDecl
	CheckDecl
	LeaderDecl
	FollowerDecl
	VarDecl
	LetDecl
	MinimizeDecl
	MaximizeDecl
	ConstraintDecl
)

// String is the keyword that opens the declaration.
func (k DeclKind) String() string {
	return [...]string{"set", "param", "check", "leader", "follower", "var", "let", "minimize", "maximize", "subject to"}[k]
}

// An Ident is a name where it is written.
type Ident struct {
	Text string
	Span Span
}

// A Decl is one statement that declares a name.
type Decl struct {
	Kind       DeclKind
	Name       Ident
	Span       Span   // the whole statement, with a block's body
	Comment    string // from the lines just above it and the end of its line
	Index      *Index // nil without brackets
	Attributes []Attribute
	Value      Expr    // after "=" or ":"; nil for what comes from the data
	Block      *Decl   // the block that holds it, if any
	Body       []*Decl // of a block

	// The rest is filled in when names are resolved.
	ID        int  // its position in Model.Decls
	Type      Type // of one entry
	Recursive bool // its Value refers to other entries of itself
	Slots     int  // the most binders in scope at once, its block's included
	Depth     int  // of its deepest expression

	game   int      // of a follower: the equilibrium statement that lists it, counted from 1
	broken bool     // it has a syntax error, so only its kind and name are known
	meant  []string // if so, the other names that it may have been meant to declare
}

// Attribute returns the first attribute with this keyword or operator, or nil.
func (d *Decl) Attribute(name string) *Attribute {
	for i := range d.Attributes {
		if d.Attributes[i].Name == name {
			return &d.Attributes[i]
		}
	}
	return nil
}

// An Attribute is binary, integer, step, default, in, within or a bound such as >=.
type Attribute struct {
	Name  string
	Span  Span
	Value Expr // nil for binary and integer
}

// An Index is a list of sets to run over, in brackets or after "for".
type Index struct {
	Items     []*IndexItem
	Condition Expr // may be nil
	Span      Span
}

// Binders lists the binders of all the items. In a declaration, each is a subscript.
func (x *Index) Binders() []*Binder {
	if x == nil {
		return nil
	}
	var binders []*Binder
	for _, item := range x.Items {
		for _, binder := range item.Binders {
			if binder != nil {
				binders = append(binders, binder)
			}
		}
	}
	return binders
}

// An IndexItem is one set of an Index.
type IndexItem struct {
	Pattern []Expr // what stands before "in"; nil if nothing does
	Set     Expr
	// Binders has an entry for each part of the set's members. It is nil where that part of the
	// Pattern already has a value, and so slices the set.
	Binders []*Binder
}

// A Binder stands for one part of a set's members in turn.
type Binder struct {
	Name Ident // its Text is empty if the item has no pattern
	Slot int   // the number of binders in scope before it
	Item *IndexItem
	Part int
}

// Kind is the sort of value that an expression has.
type Kind uint8

// The kinds of value.
const (
	InvalidKind   Kind = iota // of an expression with an error
	ScalarKind                // a number or a string, known from the data
	LinearKind                // a number that may depend on variables
	ConditionKind             // true or false
	SetKind
	TupleKind
	LogicKind // a condition that may depend on variables
)

// A Type is what is known of an expression before there is any data.
type Type struct {
	Kind  Kind
	Width int // the parts of a tuple or of a set's members; 0 for the empty set {}

	follower *Ref // a follower's variable that the value holds, if any
	outsider *Ref // a dual that it holds, or a variable of a follower that is in no game with the first
}

// HasVariables reports whether the value, a number or a condition, may depend on variables.
func (t Type) HasVariables() bool { return t.Kind == LinearKind || t.Kind == LogicKind }

// An Expr is a *Number, *String, *Ref, *Unary, *Chain, *If, *Call, *Tuple, *SetLiteral or *List.
type Expr interface {
	Span() Span
	Type() Type
	base() *node
}

type node struct {
	span Span
	typ  Type
}

// Span is where the expression is written, with any parentheses around it.
func (n *node) Span() Span { return n.span }

// Type is the expression's type, once names are resolved.
func (n *node) Type() Type { return n.typ }

func (n *node) base() *node { return n }

// A Number is a numeric literal.
type Number struct {
	node
	Value float64
}

// A String is a quoted literal.
type String struct {
	node
	Value string
}

// A Ref is a use of a name, such as p, need[c] or advertiser[c].buy[p].
type Ref struct {
	node
	Block      *Ref // what stands before the dot, if any
	Name       Ident
	Subscripts []Expr
	// One of these two is set when names are resolved.
	Decl   *Decl
	Binder *Binder
}

// A Unary is "-", "+" or "not" before an operand.
type Unary struct {
	node
	Op      string
	Operand Expr
}

// A Chain joins operands by operators of one precedence, from left to right: a + b - c, 1 <= x <= 3.
// Ops[i] stands after Operands[i]. A chain of "^" or ".." has two operands.
type Chain struct {
	node
	Operands []Expr
	Ops      []Ident
}

// An If is if Condition then Then else Else.
type If struct {
	node
	Condition, Then, Else Expr
}

// A Call applies a built-in function to arguments, or to one expression for each member of an Index.
type Call struct {
	node
	Func Ident
	Args []Expr
	For  *Index // may be nil
}

// A Tuple is two or more parts in parentheses.
type Tuple struct {
	node
	Parts []Expr
}

// A SetLiteral is members in braces, or one expression for each member of an Index.
type SetLiteral struct {
	node
	Members []Expr
	For     *Index // may be nil
}

// A List gives a parameter's values in the order of its set, or the points of a piecewise.
type List struct {
	node
	Items []Expr
	For   *Index // may be nil
}

// Walk calls visit on e and, wherever visit returns true, on the expressions inside. e may be nil.
func Walk(e Expr, visit func(Expr) bool) {
	if e == nil || !visit(e) {
		return
	}
	switch e := e.(type) {
	case *Ref:
		if e.Block != nil {
			Walk(e.Block, visit)
		}
		walkAll(e.Subscripts, visit)
	case *Unary:
		Walk(e.Operand, visit)
	case *Chain:
		walkAll(e.Operands, visit)
	case *If:
		walkAll([]Expr{e.Condition, e.Then, e.Else}, visit)
	case *Call:
		e.For.walk(visit)
		walkAll(e.Args, visit)
	case *Tuple:
		walkAll(e.Parts, visit)
	case *SetLiteral:
		e.For.walk(visit)
		walkAll(e.Members, visit)
	case *List:
		e.For.walk(visit)
		walkAll(e.Items, visit)
	}
}

// Walk walks the expressions of the declaration itself, and not those of a block's body.
func (d *Decl) Walk(visit func(Expr) bool) {
	d.Index.walk(visit)
	for _, attribute := range d.Attributes {
		Walk(attribute.Value, visit)
	}
	Walk(d.Value, visit)
}

func (x *Index) walk(visit func(Expr) bool) {
	if x == nil {
		return
	}
	for _, item := range x.Items {
		walkAll(item.Pattern, visit)
		Walk(item.Set, visit)
	}
	Walk(x.Condition, visit)
}

func walkAll(list []Expr, visit func(Expr) bool) {
	for _, e := range list {
		Walk(e, visit)
	}
}
