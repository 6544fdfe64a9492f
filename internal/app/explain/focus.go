package explain

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"bilc/internal/base/list"
	"bilc/internal/base/pieces"
	"bilc/internal/base/spell"
	"bilc/models"
)

// DefaultRunnersUp is how many dearer answers are listed for a follower.
const DefaultRunnersUp = 3

// A Focus lists, by index, the followers, the leader's variables and the leader's constraints to explain.
type Focus struct {
	Followers, Variables, Constraints []int
	RunnersUp                         int
	// Named says that the user asked for just these, and so wants them in full.
	Named bool
}

// Everything is every follower, every price and every constraint of the leader.
func Everything(b *models.Bilevel) Focus {
	focus := Focus{Followers: list.Indices(len(b.Followers)), Constraints: list.Indices(len(b.Leader.Constraints)), RunnersUp: DefaultRunnersUp}
	for v, role := range Roles(b) {
		if role.Pricing != nil {
			focus.Variables = append(focus.Variables, v)
		}
	}
	return focus
}

// Find is the focus on a name: a follower, a variable or a constraint of the leader, with or without its
// index, or else the leader, or a member of a set, such as c1.
func Find(b *models.Bilevel, name string) (Focus, error) {
	key := canonical(name)
	focus := matching(b, func(l models.Label) bool { return l.Decl.Name == key || canonical(l.String()) == key })
	isLeader := key == "leader" || b.Leader.Label.Decl != nil && key == b.Leader.Label.Decl.Name
	if focus.isEmpty() && isLeader {
		return Focus{Constraints: list.Indices(len(b.Leader.Constraints))}, nil
	}
	if focus.isEmpty() {
		focus = matching(b, func(l models.Label) bool { return len(l.Index) > 0 && canonical(strings.Join(l.Index, ",")) == key })
	}
	if focus.isEmpty() {
		return focus, unknownName(name, "follower, or variable or constraint of the leader,", slices.Concat(labelsOf(b)))
	}
	return focus, nil
}

// FindVariable returns the one variable of the leader that has the name.
func FindVariable(b *models.Bilevel, name string) (int, error) {
	key := canonical(name)
	_, labels, _ := labelsOf(b)
	for _, same := range []func(string) bool{
		func(text string) bool { return text == name },
		func(text string) bool { return canonical(text) == key },
	} {
		if v := slices.IndexFunc(labels, func(l models.Label) bool { return same(l.String()) }); v >= 0 {
			return v, nil
		}
	}
	if v := slices.IndexFunc(labels, func(l models.Label) bool { return l.Decl.Name == key }); v >= 0 {
		return 0, fmt.Errorf("%s needs an index, as in '%s'", name, labels[v])
	}
	return 0, unknownName(name, "variable of the leader", labels)
}

func (f Focus) isEmpty() bool { return len(f.Followers)+len(f.Variables)+len(f.Constraints) == 0 }

func matching(b *models.Bilevel, matches func(models.Label) bool) Focus {
	among := func(labels []models.Label) []int {
		return slices.DeleteFunc(list.Indices(len(labels)), func(i int) bool { return pieces.IsHelper(labels[i]) || !matches(labels[i]) })
	}
	followers, variables, constraints := labelsOf(b)
	return Focus{Followers: among(followers), Variables: among(variables), Constraints: among(constraints), RunnersUp: DefaultRunnersUp, Named: true}
}

// canonical drops the quotes and spaces that a person may type in a subscript.
var canonical = strings.NewReplacer(`"`, "", "'", "", " ", "").Replace

// labelsOf names all that a focus can list.
func labelsOf(b *models.Bilevel) (followers, variables, constraints []models.Label) {
	return list.Map(b.Followers, func(f models.Block) models.Label { return f.Label }),
		list.Map(b.Vars[:pieces.DeclaredEnd(b, &b.Leader)], func(v models.Variable) models.Label { return v.Label }),
		list.Map(b.Leader.Constraints, func(c models.Constraint) models.Label { return c.Label })
}

func unknownName(name, what string, labels []models.Label) error {
	var names, examples []string
	labels = slices.DeleteFunc(slices.Clone(labels), pieces.IsHelper)
	for i, label := range labels {
		names = append(names, label.String())
		if i == 0 || label.Decl != labels[i-1].Decl {
			names, examples = append(names, label.Decl.Name), append(examples, label.String())
		}
	}
	message := fmt.Sprintf("no %s is named %s", what, name)
	if near := spell.Nearest(name, slices.Values(names)); near != "" {
		return fmt.Errorf("%s\n  hint: the nearest name is %s", message, near)
	}
	if len(examples) > 0 {
		message += "\n  hint: this model has names such as " + strings.Join(examples[:min(len(examples), 4)], ", ")
	}
	return errors.New(message)
}
