package solution

import (
	"cmp"
	"slices"

	"bilc/internal/base/textfile"
	"bilc/internal/format/fault"
	"bilc/lang"
)

// maxJSON is the size in bytes of the largest JSON solution.
const maxJSON = 128 << 20

func (r *reader) readJSON(path string) {
	content, err := textfile.Read(path, maxJSON)
	if err != nil {
		r.faults = fault.Unreadable(path, err)
		return
	}
	document, faults := lang.ParseJSON(path, content)
	if faults != nil {
		r.faults = faults
		return
	}
	top := map[string]lang.JSON{}
	for key, value := range document.Fields() {
		if _, twice := top[key.Text()]; twice {
			r.faults = append(r.faults, lang.Errorf(key.Span(), "%s is given twice", key.Text()).WithHint("keep one of the two"))
			return
		}
		top[key.Text()] = value
	}
	// A model may have a variable called "values", but none whose value is a string.
	isResult := top["status"].Kind() == lang.JSONString || top["values"].Kind() == lang.JSONObject && r.root.byKey["values"] == nil
	if version := top["format"]; isResult && version.Kind() == lang.JSONNumber &&
		!r.acceptResult(version.Number(), top["status"].Text(), version.Span()) {
		return
	}
	if !r.Own && (!isResult || top["values"].Kind() == lang.JSONAbsent) {
		r.walk(r.root, document)
		return
	}
	r.claimObjective(top[objectiveName])
	if top["values"].Kind() != lang.JSONObject {
		r.faults = append(r.faults, lang.Errorf(document.Span(), `this result has no "values"`))
		return
	}
	r.walk(r.root, top["values"])
	r.readDuals(top["duals"])
}

func (r *reader) claimObjective(value lang.JSON) {
	switch value.Kind() {
	case lang.JSONNumber:
		r.Objective = value.Number()
	case lang.JSONAbsent, lang.JSONNull:
	default:
		r.faults = append(r.faults, lang.Errorf(value.Span(), "the objective must be a number, but this is %s", value.Kind()))
	}
}

func (r *reader) walk(n *node, value lang.JSON) {
	switch kind := value.Kind(); {
	case n.isLeaf() && kind == lang.JSONNumber:
		r.set(n, value.Number(), value.Span().Place)
	case n.isLeaf() && kind == lang.JSONNull && (!r.Own || n.expr != nil): // no value
	case n.isLeaf():
		r.reject(n, lang.Errorf(value.Span(), "%s must be a number, but this is %s", n, kind))
	case kind == lang.JSONObject:
		r.walkObject(n, value)
	case kind == lang.JSONArray && !n.wantsName():
		r.walkArray(n, value)
	case n == r.root:
		r.reject(n, lang.Errorf(value.Span(), "a solution is one object from names to values, but this is %s", kind))
	default:
		r.reject(n, lang.Errorf(value.Span(), "%s needs an object here, but this is %s", n, kind).
			WithHint("nest one object for each subscript, and one for each follower's variables"))
	}
}

func (r *reader) walkObject(n *node, object lang.JSON) {
	for key, value := range object.Fields() {
		if n == r.root && key.Text() == objectiveName && n.byKey[objectiveName] == nil && !r.Own {
			r.claimObjective(value)
		} else if child := r.step(n, key.Text(), key.Span()); child != nil {
			r.walk(child, value)
		}
	}
}

// walkArray reads values in their set's order. A set of tuples is one flat array.
func (r *reader) walkArray(n *node, array lang.JSON) {
	items, targets := slices.Collect(array.Items()), n.children
	for depth := n.depth + 1; depth < len(n.decl.Sets) && n.decl.Sets[depth] == n.decl.Sets[n.depth] &&
		(len(items) != len(targets) || len(items) > 0 && items[0].Kind() == lang.JSONNumber); depth++ {
		targets = childrenInOrder(targets)
	}
	if len(items) != len(targets) {
		r.reject(n, lang.Errorf(array.Span(), "%s needs %d values here, but this array has %d", n, len(targets), len(items)))
		return
	}
	for i, item := range items {
		r.walk(targets[i], item)
	}
}

func childrenInOrder(parents []*node) []*node {
	var children []*node
	for _, parent := range parents {
		children = append(children, parent.children...)
	}
	slices.SortFunc(children, func(a, b *node) int { return cmp.Compare(a.serial, b.serial) })
	return children
}
