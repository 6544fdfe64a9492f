package brute

import "bilc/models"

// Linking generates a model of the linking class. One in four is an interdiction.
func Linking(seed int) *models.Bilevel {
	if seed%4 == 3 {
		return Interdiction(seed)
	}
	g := game{draft: newDraft("linking", seed)}
	g.addLeaderVariables(1+g.IntN(3), int(g.pick(0, 0, 0, 1)), int(g.pick(0, 0, 0, 1)))
	for range int(g.pick(1, 1, 2)) {
		g.addIntegerFollower(true)
	}
	return g.finish()
}

// LPFollower generates a model whose followers have only continuous variables. One in four sets tolls.
func LPFollower(seed int) *models.Bilevel {
	if seed%4 == 3 {
		return Tolls(seed)
	}
	g := game{draft: newDraft("continuous", seed)}
	g.addLeaderVariables(int(g.pick(0, 0, 1)), 1+g.IntN(2), int(g.pick(0, 0, 1)))
	for range int(g.pick(1, 1, 2)) {
		g.addContinuousFollower(g.chance(0.85))
	}
	return g.finish()
}

// Mixed generates a model with followers of two or three classes.
func Mixed(seed int) *models.Bilevel {
	g := game{draft: newDraft("mixture", seed)}
	g.addLeaderVariables(1+g.IntN(2), g.IntN(2), 1)
	for _, class := range g.Perm(3)[:int(g.pick(2, 2, 3))] {
		if class == 0 {
			g.addContinuousFollower(g.chance(0.7))
		} else {
			g.addIntegerFollower(class == 1)
		}
	}
	return g.finish()
}

// A game is a draft in which the leader's variables may enter the followers' rows.
type game struct {
	*draft
	switches, levels, prices []int     // the leader's stepped variables, continuous ones, and prices
	inside                   []float64 // a point at which nearly every row holds
	loss                     models.Expr
	revenue                  models.Expr
	limits                   []int // variables whose upper bound a row must imply
}

func (g *game) add(name string, k int, lower, upper, step float64) int {
	v := g.addVariable(name, k, lower, upper, step)
	variable := g.model.Vars[v]
	g.inside = append(g.inside, min(variable.Upper, max(variable.Lower, -2)+g.between(0, 2)*max(step, 0.5)))
	addTerm(&g.loss, g.between(-4, 4), v)
	return v
}

func (g *game) addLeaderVariables(switches, levels, prices int) {
	for k := range switches {
		lower, step := g.pick(0, 0, 0, -2), g.pick(1, 1, 1, 1, 0.5, 2)
		upper := lower + step*g.pick(1, 2, 3, float64(12/switches/switches))
		if k == 0 && g.chance(0.15) {
			upper, g.limits = inf, []int{0}
		}
		g.switches = append(g.switches, g.add("switch", k, lower, upper, step))
	}
	for k := range levels {
		g.levels = append(g.levels, g.add("level", k, g.pick(0, 0, 0, 0, -3, -inf), g.pick(2, 4, 6, 9, inf), 0))
	}
	for k := range prices {
		g.prices = append(g.prices, g.add("price", k, g.pick(0, 0, -2), g.between(3, 9), g.pick(0, 0, 0, 1)))
	}
}

// addIntegerFollower adds a follower with a stepped variable, and perhaps a continuous one with no upper bound.
func (g *game) addIntegerFollower(linked bool) {
	follower := g.addFollower()
	var cost models.Expr
	for k := range 1 + g.IntN(3) {
		lower := g.pick(0, 0, 0, -1)
		y := g.add("use", k, lower, lower+g.between(1, 3), 1)
		addTerm(&cost, g.between(-4, 4), y)
		if len(g.prices) > 0 && g.chance(0.6) {
			g.charge(&cost, g.prices[0], y)
		} else if linked && g.limits == nil && g.chance(0.1) {
			g.charge(&cost, g.switches[0], y)
		}
	}
	if g.chance(0.35) {
		addTerm(&cost, g.between(-2, 3), g.add("flow", 0, g.pick(0, 0, -1), g.pick(2, 3.5, inf), 0))
	}
	var linking []int
	if linked {
		linking = g.switches
	}
	for range 1 + g.IntN(3) {
		e := g.randomExpr(follower, linking)
		if linked && g.limits == nil && g.chance(0.1) {
			addProduct(&e, g.pick(-1, 0.5, 1), g.switches[0], follower.First)
		}
		g.addRowAround(follower, e, 0.1)
	}
	g.setCost(follower, cost)
}

func (g *game) charge(cost *models.Expr, price, y int) {
	coef := g.pick(1, 1, 1, 2, -1)
	addProduct(cost, coef, price, y)
	addProduct(&g.revenue, coef, price, y)
}

// addContinuousFollower adds a linear program. The leader collects its payments only if it is not linked.
func (g *game) addContinuousFollower(linked bool) {
	follower := g.addFollower()
	var cost models.Expr
	for k := range 1 + g.IntN(3) {
		y := g.add("flow", k, g.pick(0, 0, 0, 0, -2, -inf), g.pick(1, 3, 4, 5, inf, inf), 0)
		addTerm(&cost, g.between(-4, 4), y)
		switch {
		case !linked && len(g.prices) > 0 && g.chance(0.7):
			g.charge(&cost, g.prices[0], y)
		case linked && g.chance(0.2):
			addProduct(&cost, g.pick(-1, 1, 2), g.IntN(g.model.Leader.End), y)
		}
	}
	var linking []int
	if linked {
		linking = append(append(linking, g.switches...), g.levels...)
	}
	for range g.IntN(4) {
		g.addRowAround(follower, g.randomExpr(follower, linking), 0.15)
	}
	g.setCost(follower, cost)
}

func (g *game) randomExpr(block *models.Block, others []int) (e models.Expr) {
	coef := func() float64 { return g.pick(-3, -2, -1, -1, 0, 0, 1, 1, 2, 3, 0.5, 1.3) }
	for _, v := range others {
		addTerm(&e, coef(), v)
	}
	for v := block.First; v < block.End; v++ {
		addTerm(&e, coef(), v)
	}
	return e
}

// addRowAround adds a row that nearly always holds at the inside point.
func (g *game) addRowAround(block *models.Block, e models.Expr, equations float64) {
	level, slack := tidy(e.Value(g.inside)), g.pick(0, 0, 0.5, 1, 1, 2, 3, 4, -0.5)
	switch {
	case g.chance(equations):
		g.addRow(block, level, e, level)
	case g.chance(0.1):
		g.addRow(block, tidy(level-slack), e, tidy(level+2))
	case g.chance(0.5):
		g.addRow(block, tidy(level-slack), e, inf)
	default:
		g.addRow(block, -inf, e, tidy(level+slack))
	}
}

func (g *game) finish() *models.Bilevel {
	leader := &g.model.Leader
	for _, v := range g.limits {
		var e models.Expr
		addTerm(&e, 2, v)
		g.addRow(leader, -inf, e, g.between(3, 9))
	}
	for range int(g.pick(0, 0, 1, 1, 2)) {
		whole := models.Block{End: int(g.pick(float64(leader.End), float64(len(g.model.Vars))))}
		e := g.randomExpr(&whole, nil)
		if g.chance(0.1) {
			addScaled(&e, 1, g.revenue)
		}
		g.addRowAround(leader, e, 0.03)
	}
	addScaled(&g.loss, -g.pick(1, 1, 2, 0), g.revenue)
	g.setCost(leader, g.loss)
	return g.model
}

// Interdiction generates a model in which the leader, within a budget, blocks the follower's variables.
// Half are plain knapsack interdictions. The rest have more rows, covers, general integers or another leader's objective.
func Interdiction(seed int) *models.Bilevel {
	d := newDraft("interdiction", seed)
	n, plain, leader := 2+d.IntN(4), d.chance(0.5), &d.model.Leader
	unit := d.pick(1, 1, 0.1)
	var spending, worth, damage models.Expr
	for k := range n {
		addTerm(&spending, tidy(unit*d.between(0, 9)), d.addVariable("block", k, 0, 1, 1))
	}
	d.addRow(leader, -inf, spending, tidy(unit*d.between(0, 3*n)))
	follower, loads := d.addFollower(), make([]models.Expr, 1)
	if !plain {
		loads = make([]models.Expr, 1+d.IntN(2))
	}
	for k := range n + d.IntN(2) {
		upper, profit := 1.0, d.between(0, 12)/2
		if !plain {
			upper, profit = d.pick(1, 1, 1, 2), profit-1
		}
		y := d.addVariable("take", k, 0, upper, 1)
		addTerm(&worth, profit, y)
		addTerm(&damage, d.between(-1, 5), y)
		for i := range loads {
			addTerm(&loads[i], tidy(unit*d.between(0, 9)), y)
		}
		if k < n {
			d.addRow(follower, -inf, models.Expr{Terms: []models.Term{{Var: k, Coef: upper}, {Var: y, Coef: 1}}}, upper)
		}
	}
	for i, load := range loads {
		if i > 0 && d.chance(0.4) {
			d.addRow(follower, tidy(unit*d.between(1, 6)), load, inf)
		} else {
			d.addRow(follower, -inf, load, tidy(unit*d.between(3, 4*n)))
		}
	}
	d.setCost(follower, scaled(-1, worth))
	if plain || d.chance(0.5) {
		damage = scaled(d.pick(1, 1, 2), worth)
	}
	d.setCost(leader, damage)
	return d.model
}

// Tolls generates a small road network with one or two trips. A toll may lack an upper bound; then a
// trip nearly always has a route with no toll.
func Tolls(seed int) *models.Bilevel {
	d := newDraft("tolls", seed)
	const nodes = 4
	roads := [][2]int{{0, 1}, {1, 2}, {2, 3}, {0, 3}, {1, 3}, {0, 2}, {2, 1}}[:5+d.IntN(2)]
	if d.chance(0.3) {
		roads[len(roads)-1] = [2]int{2, 1}
	}
	tolled, bounded := d.Perm(3)[:1+d.IntN(3)], d.chance(0.3)
	for k := range tolled {
		lower, upper := 0.0, inf
		if bounded {
			lower, upper = d.pick(0, 0, 1, -2), d.between(2, 9)
		}
		d.addVariable("toll", k, lower, upper, d.pick(0, 0, 0, 0, 1))
	}
	lengths := make([]float64, len(roads))
	for r := range roads {
		lengths[r] = d.between(0, 3) + float64(min(r/3, 1))*d.between(1, 9)
	}
	var revenue, traffic models.Expr
	for trip := range 1 + d.IntN(2) {
		follower, volume := d.addFollower(), d.pick(1, 1, 1, 2, 1.5)
		capacity, demand := d.pick(volume, volume, inf, inf, 1), d.between(1, 3)
		var cost models.Expr
		balance := make([]models.Expr, nodes)
		for r, road := range roads {
			y := d.addVariable("flow", r, 0, capacity, 0)
			addTerm(&cost, lengths[r], y)
			addTerm(&balance[road[0]], 1, y)
			addTerm(&balance[road[1]], -1, y)
		}
		for k, r := range tolled {
			addProduct(&cost, 1, k, follower.First+r)
			addProduct(&revenue, demand, k, follower.First+r)
		}
		addTerm(&traffic, demand, follower.First+tolled[0])
		supply := make([]float64, nodes)
		supply[trip], supply[nodes-1] = volume, -volume
		for node, e := range balance {
			d.addRow(follower, supply[node], e, supply[node])
		}
		d.setCost(follower, cost)
	}
	if d.chance(0.2) {
		d.addRow(&d.model.Leader, -inf, traffic, d.between(1, 6)/2)
	}
	if d.chance(0.2) {
		addScaled(&revenue, -d.between(-1, 2), traffic)
	}
	d.setCost(&d.model.Leader, scaled(-1, revenue))
	return d.model
}
