package loop_test

import (
	"testing"

	"bilc/internal/method"
	"bilc/internal/method/loop"
	"bilc/internal/testkit/sample"
	"bilc/internal/testkit/solo"
)

func TestEachKindOfMaster(t *testing.T) {
	const twoBuyers = `leader l { var price >= 0  maximize revenue: price * (f[1].buy + f[2].buy) }
		follower f[i in 1..2] { var buy binary  maximize surplus: (2 + 4 * i - price) * buy }`
	for _, c := range []struct {
		name, text string
		want       float64
	}{
		{"mip", "leader l { var x integer, >= 0  maximize gain: x  subject to a: 2 * x <= 7 }", 3},
		{"cuts", twoBuyers, 12},
		{"conditional-cuts", `leader l { var x integer, >= 0, <= 4  maximize gain: f.y - x / 2 }
			follower f { var y integer, >= 0, <= 9  minimize cost: y  subject to a: y >= 2 * x - 3 }`, 3},
		{"interdiction-cuts", `leader l { var cut[1..2] binary  minimize damage: 5 * f.take[1] + 3 * f.take[2]  subject to one: cut[1] + cut[2] <= 1 }
			follower f { var take[1..2] binary  maximize worth: 5 * take[1] + 3 * take[2]  subject to there[i in 1..2]: take[i] <= 1 - cut[i] }`, 3},
		{"strong-duality", `leader l { var toll >= 0  maximize revenue: toll * f.fast }
			follower f { var fast >= 0  var slow >= 0  minimize cost: (1 + toll) * fast + 4 * slow  subject to go: fast + slow == 2 }`, 6},
	} {
		rounds := 0
		watch := method.Setting{OnRound: func(method.Round) error { rounds++; return nil }}
		if got := solo.Run(t, loop.New, watch, sample.Model(t, c.text)); !got.Proves(c.want) || got.Plan.Name != c.name || rounds != got.Iterations {
			t.Errorf("got %+v after %d rounds; want %v by %s", got, rounds, c.want, c.name)
		}
	}
}
