package analysis

import (
	"cmp"
	"maps"
	"slices"

	"bilc/internal/base/linear"
	"bilc/models"
)

// A Piece is a program of its own, made of variables that share no row and no product with the others.
type Piece struct {
	Program *models.Bilevel
	// Sources has, for each of its variables, the one in the whole program.
	Sources []int
}

// A union keeps disjoint sets of numbers. The least of each stands for it.
type union []int

func newUnion(n int) union {
	u := make(union, n)
	for i := range u {
		u[i] = i
	}
	return u
}

func (u union) find(i int) int {
	for u[i] != i {
		u[i], i = u[u[i]], u[u[i]]
	}
	return i
}

func (u union) join(a, b int) {
	a, b = u.find(a), u.find(b)
	u[max(a, b)] = min(a, b)
}

// Split divides the program into pieces whose optima add up to its own, the largest first, or returns nil if it is of one
// piece. A follower is divided too. What holds the variables of only one level is too easy to be a piece, and joins the first.
func (p *Part) Split() []Piece {
	b, sets := p.Program, p.ties()
	both := map[int]int{} // the size of each set with variables of both levels
	for v := b.Leader.End; v < len(b.Vars); v++ {
		if root := sets.find(v); root < b.Leader.End {
			both[root]++
		}
	}
	if len(both) < 2 {
		return nil
	}
	roots := slices.SortedFunc(maps.Keys(both), func(a, b int) int { return cmp.Or(both[b]-both[a], a-b) })
	place := map[int]int{}
	s := splitter{pieces: make([]Piece, len(roots)), piece: make([]int, len(b.Vars)), index: make([]int, len(b.Vars))}
	for k, root := range roots {
		place[root], s.pieces[k].Program = k, &models.Bilevel{Name: b.Name, Decls: b.Decls, Leader: emptied(&b.Leader, 0)}
	}
	for v := range b.Vars {
		s.piece[v] = place[sets.find(v)]
	}
	s.pieces[0].Program.Leader.Objective.Const = b.Leader.Objective.Const
	s.addVariables(b, &b.Leader)
	for f := range b.Followers {
		s.addVariables(b, &b.Followers[f])
		s.addRows(&b.Followers[f], func(into *models.Bilevel) *models.Block { return &into.Followers[len(into.Followers)-1] })
	}
	s.addRows(&b.Leader, func(into *models.Bilevel) *models.Block { return &into.Leader })
	return s.pieces
}

// ties joins the variables of each row and each product. A margin, or a row with no variable, keeps a follower whole.
func (p *Part) ties() union {
	b, sets := p.Program, newUnion(len(p.Box))
	p.eachRow(func(_ int, c *models.Constraint) {
		first := firstVariable(c.Expr)
		linear.EachVariable(c.Expr, func(v int) { sets.join(v, first) })
	})
	for _, block := range append([]models.Block{b.Leader}, b.Followers...) {
		for _, product := range block.Objective.Products {
			sets.join(product.Leader, product.Follower)
		}
	}
	for _, block := range b.Followers {
		if block.End == block.First {
			return make(union, len(sets))
		}
		whole := p.Margin > 0 || slices.ContainsFunc(block.Constraints, func(c models.Constraint) bool { return firstVariable(c.Expr) < 0 })
		for v := block.First; whole && v < block.End; v++ {
			sets.join(v, block.First)
		}
	}
	return sets
}

func firstVariable(e models.Expr) int {
	switch {
	case len(e.Terms) > 0:
		return e.Terms[0].Var
	case len(e.Products) > 0:
		return e.Products[0].Follower
	}
	return -1
}

type splitter struct {
	pieces []Piece
	// Each variable's piece, and its index there.
	piece, index []int
}

func emptied(block *models.Block, first int) models.Block {
	return models.Block{Label: block.Label, First: first, End: first, Sense: block.Sense, ObjectiveDecl: block.ObjectiveDecl}
}

func (s *splitter) addVariables(b *models.Bilevel, block *models.Block) {
	for v := block.First; v < block.End; v++ {
		piece, variable := &s.pieces[s.piece[v]], b.Vars[v]
		into := piece.Program
		own := &into.Leader
		if variable.Owner != models.Leader {
			if len(piece.Sources) == 0 || piece.Sources[len(piece.Sources)-1] < block.First {
				into.Followers = append(into.Followers, emptied(block, len(into.Vars)))
			}
			variable.Owner = len(into.Followers) - 1
			own = &into.Followers[variable.Owner]
		}
		s.index[v], piece.Sources, into.Vars = len(into.Vars), append(piece.Sources, v), append(into.Vars, variable)
		own.End++
	}
}

// addRows shares out a block's objective and constraints. What no answer changes in a follower's objective is left out.
func (s *splitter) addRows(block *models.Block, own func(*models.Bilevel) *models.Block) {
	of := func(v int) *models.Block { return own(s.pieces[s.piece[v]].Program) }
	_, terms := linear.Split(block.Objective.Terms, block.First)
	s.copyParts(models.Expr{Terms: terms, Products: block.Objective.Products}, func(v int) *models.Expr { return &of(v).Objective })
	for _, c := range block.Constraints {
		row, first := models.Constraint{Label: c.Label, Lower: c.Lower, Upper: c.Upper}, firstVariable(c.Expr)
		s.copyParts(c.Expr, func(int) *models.Expr { return &row.Expr })
		if first < 0 {
			first = block.First
		}
		of(first).Constraints = append(of(first).Constraints, row)
	}
}

func (s *splitter) copyParts(e models.Expr, into func(v int) *models.Expr) {
	for _, t := range e.Terms {
		to := into(t.Var)
		to.Terms = append(to.Terms, linear.Term(t.Coef, s.index[t.Var]))
	}
	for _, product := range e.Products {
		to := into(product.Follower)
		product.Leader, product.Follower = s.index[product.Leader], s.index[product.Follower]
		to.Products = append(to.Products, product)
	}
}
