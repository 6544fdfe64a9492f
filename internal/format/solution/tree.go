package solution

import (
	"bilc/internal/base/pieces"
	"bilc/lang"
	"bilc/models"
)

// A node is a step in the nesting of a result's values. The way to a leaf is a name and its
// subscripts, after those of its follower if it has one: advertiser, c1, buy, p1.
type node struct {
	key      string
	decl     *models.Decl // nil at the root
	depth    int          // how many of decl's subscripts lead here
	parent   *node
	children []*node
	byKey    map[string]*node
	serial   int // nodes are numbered in the model's order

	variable int            // at a leaf that is a variable
	expr     *models.Expr   // at a leaf that is a let or an objective
	formula  models.Formula // of such a let
	given    lang.Place     // where the file gave its value
}

// wantsName reports that the node's children are declarations, and not subscripts.
func (n *node) wantsName() bool {
	return n.decl == nil || n.decl.Kind == models.DeclBlock && n.depth == len(n.decl.Sets)
}

func (n *node) isLeaf() bool { return !n.wantsName() && n.depth == len(n.decl.Sets) }

// String spells the way to the node as a model would, as far as it goes.
func (n *node) String() string { return n.parent.spell(n.key) }

// spell is String for a child that needn't exist.
func (n *node) spell(key string) string {
	switch {
	case n.decl == nil:
		return key
	case n.wantsName():
		return n.String() + "." + key
	case n.depth == 0:
		return n.String() + "[" + key + "]"
	}
	open := n.String()
	return open[:len(open)-1] + "," + key + "]"
}

func (n *node) keys(yield func(string) bool) {
	for _, child := range n.children {
		if !yield(child.key) {
			return
		}
	}
}

// keyHeaded is the only key that a heading across the top of a matrix can stand for, or else the heading.
func (n *node) keyHeaded(heading string, fold func(string) string) string {
	if n.byKey[heading] != nil {
		return heading
	}
	key, folded := heading, fold(heading)
	for other := range n.keys {
		if fold(other) == folded {
			if key != heading {
				return heading
			}
			key = other
		}
	}
	return key
}

// A tree has a leaf for each variable, let and objective of a model.
type tree struct {
	root node
	size int
}

func newTree(b *models.Bilevel) *tree {
	t := &tree{}
	inside := map[*models.Decl][]*models.Decl{}
	for _, decl := range b.Decls {
		if decl.Kind != models.DeclObjective && decl.Kind != models.DeclConstraint && decl != b.Leader.Label.Decl {
			inside[decl.Block] = append(inside[decl.Block], decl)
		}
	}
	t.addBlock(&t.root, b, &b.Leader, inside[nil])
	for i := range b.Followers {
		follower := &b.Followers[i]
		t.addBlock(t.add(&t.root, follower.Label), b, follower, inside[follower.Label.Decl])
	}
	return t
}

func (t *tree) addBlock(at *node, b *models.Bilevel, block *models.Block, decls []*models.Decl) {
	for _, decl := range decls {
		t.child(at, decl.Name, decl, 0)
	}
	for v, end := block.First, pieces.DeclaredEnd(b, block); v < end; v++ {
		t.add(at, b.Vars[v].Label).variable = v
	}
	for i := range block.Lets {
		leaf := t.add(at, block.Lets[i].Label)
		leaf.expr, leaf.formula = &block.Lets[i].Expr, block.Lets[i].Formula
	}
	// An objective may share its name with a variable, which then has the place.
	if decl := block.ObjectiveDecl; decl != nil && at.byKey[decl.Name] == nil {
		t.child(at, decl.Name, decl, 0).expr = &block.Objective
	}
}

func (t *tree) add(at *node, label models.Label) *node {
	at = t.child(at, label.Decl.Name, label.Decl, 0)
	for i, member := range label.Index {
		at = t.child(at, member, label.Decl, i+1)
	}
	return at
}

func (t *tree) child(parent *node, key string, decl *models.Decl, depth int) *node {
	if child := parent.byKey[key]; child != nil {
		return child
	}
	if parent.byKey == nil {
		parent.byKey = map[string]*node{}
	}
	t.size++
	child := &node{key: key, decl: decl, depth: depth, parent: parent, serial: t.size}
	parent.byKey[key], parent.children = child, append(parent.children, child)
	return child
}
