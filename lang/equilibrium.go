package lang

import (
	"maps"
	"slices"

	"bilc/internal/base/spell"
)

// startsEquilibrium tells the statement from a use of the word as a name, after which another name
// can only be a word of the same statement or the start of the next.
func startsEquilibrium(tokens []token) bool {
	isFollowedByName := func(tokens []token) bool {
		return tokens[0].text == "equilibrium" && len(tokens) > 1 && tokens[1].kind == nameToken
	}
	if !isFollowedByName(tokens) {
		return false
	}
	rest := tokens[1:]
	continues := slices.Contains(attributeWords, rest[0].text) || slices.Contains([]string{"from", "as", "by", "implies"}, rest[0].text)
	return !continues && !startsData(rest) && !startsDirective(rest) && !isFollowedByName(rest)
}

func (p *parser) equilibrium(tokens []token, players []*player) {
	f := folder{source: p.model.Source, tokens: tokens}
	var blocks []*Ref
	for _, player := range players {
		blocks = append(blocks, f.target(&target{First: player.Name}))
	}
	p.model.Equilibria = append(p.model.Equilibria, blocks)
}

// equilibria binds the names in the equilibrium statements.
func (r *resolver) equilibria() {
	for i, players := range r.model.Equilibria {
		for _, ref := range players {
			switch block := r.names[nil][ref.Name.Text]; {
			case block == nil || block.Kind != FollowerDecl:
				fault := Errorf(ref.span, "%s is not a follower", ref.Name.Text).WithHint("list the followers that move at the same time: equilibrium maker, shop")
				if nearest := spell.Nearest(ref.Name.Text, maps.Keys(r.names[nil])); nearest != "" && block == nil {
					fault = fault.WithHint("did you mean %s?", nearest)
				}
				r.report(fault)
			case block.game != 0:
				r.report(Errorf(ref.span, "%s is in an equilibrium already", ref.Name.Text).WithHint("list all who answer one another once, in one statement"))
			default:
				ref.Decl, block.game = block, i+1
			}
		}
	}
}

// inOneGame reports whether two followers' blocks, which may be the same, are listed in one equilibrium.
func inOneGame(a, b *Decl) bool { return a.game != 0 && a.game == b.game }
