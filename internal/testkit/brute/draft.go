package brute

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"bilc/models"
)

// A draft is a model being generated: first the leader's variables, then each follower in turn.
type draft struct {
	*rand.Rand
	model *models.Bilevel
	block *models.Decl // the followers' declaration
}

func newDraft(kind string, seed int) *draft {
	d := &draft{Rand: rand.New(rand.NewPCG(uint64(seed), uint64(len(kind))))} //nolint:gosec // tests need a repeatable sequence
	d.model = &models.Bilevel{Name: fmt.Sprintf("%s_%d", kind, seed)}
	d.model.Leader.Label.Decl = &models.Decl{Kind: models.DeclBlock, Name: "leader"}
	d.model.Leader.ObjectiveDecl = d.declare(models.DeclObjective, "gain", nil)
	d.block = d.declare(models.DeclBlock, "client", nil, "CLIENTS")
	return d
}

func (d *draft) chance(p float64) bool { return d.Float64() < p }

// between returns a whole number from lower to upper.
func (d *draft) between(lower, upper int) float64 { return float64(lower + d.IntN(upper-lower+1)) }

func (d *draft) pick(values ...float64) float64 { return values[d.IntN(len(values))] }

// declare returns the declaration of that name in that block, making it on first use.
func (d *draft) declare(kind models.DeclKind, name string, block *models.Decl, sets ...string) *models.Decl {
	decls := &d.model.Decls
	if i := slices.IndexFunc(*decls, func(c *models.Decl) bool { return c.Name == name && c.Block == block }); i >= 0 {
		return (*decls)[i]
	}
	decl := &models.Decl{Kind: kind, Name: name, Block: block, Sets: sets}
	if kind != models.DeclConstraint {
		*decls = append(*decls, decl)
	}
	return decl
}

// current is the block that new variables belong to.
func (d *draft) current() (block *models.Block, decl *models.Decl) {
	if n := len(d.model.Followers); n > 0 {
		return &d.model.Followers[n-1], d.block
	}
	return &d.model.Leader, nil
}

func (d *draft) addFollower() *models.Block {
	n := len(d.model.Vars)
	d.model.Followers = append(d.model.Followers, models.Block{
		Label:         models.Label{Decl: d.block, Index: []string{"c" + strconv.Itoa(len(d.model.Followers)+1)}},
		ObjectiveDecl: d.declare(models.DeclObjective, "cost", d.block),
		First:         n, End: n,
	})
	block, _ := d.current()
	return block
}

// addVariable adds name[ik] to the current block.
func (d *draft) addVariable(name string, k int, lower, upper, step float64) int {
	block, owner := d.current()
	if step > 0 {
		lower, upper = math.Ceil(lower/step)*step, math.Floor(upper/step)*step
	}
	d.model.Vars = append(d.model.Vars, models.Variable{
		Label: models.Label{Decl: d.declare(models.DeclVariable, name, owner, "ITEMS"), Index: []string{"i" + strconv.Itoa(k+1)}},
		Owner: len(d.model.Followers) - 1,
		Lower: lower + 0, Upper: upper + 0, Step: step,
	})
	block.End = len(d.model.Vars)
	return block.End - 1
}

func (d *draft) addRow(block *models.Block, lower float64, e models.Expr, upper float64) {
	decl := &models.Decl{Kind: models.DeclConstraint, Name: "row" + strconv.Itoa(len(block.Constraints)+1)}
	if block != &d.model.Leader {
		decl.Block = d.block
	}
	block.Constraints = append(block.Constraints, models.Constraint{Label: models.Label{Decl: decl}, Expr: scaled(1, e), Lower: lower, Upper: upper})
}

// setCost gives a block the objective of minimising cost, or as often of maximising its negative.
func (d *draft) setCost(block *models.Block, cost models.Expr) {
	if d.chance(0.5) {
		block.Sense = models.Maximize
	}
	block.Objective = scaled(block.Sense.Sign(), cost)
}

// scaled returns factor * e, sorted and merged.
func scaled(factor float64, e models.Expr) models.Expr {
	var result models.Expr
	addScaled(&result, factor, e)
	result.Terms, result.Products = models.MergeTerms(result.Terms), models.MergeProducts(result.Products)
	return result
}

func addScaled(sum *models.Expr, factor float64, e models.Expr) {
	sum.Const += factor * e.Const
	for _, t := range e.Terms {
		addTerm(sum, factor*t.Coef, t.Var)
	}
	for _, p := range e.Products {
		addProduct(sum, factor*p.Coef, p.Leader, p.Follower)
	}
}

func addTerm(e *models.Expr, coef float64, v int) {
	e.Terms = append(e.Terms, models.Term{Var: v, Coef: coef})
}

func addProduct(e *models.Expr, coef float64, leader, follower int) {
	e.Products = append(e.Products, models.Product{Leader: leader, Follower: follower, Coef: coef})
}

// tidy removes the round-off from a sum of decimals.
func tidy(value float64) float64 { return math.Round(value*1e4) / 1e4 }
