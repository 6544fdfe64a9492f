package market

// A Part is a market of its own: its buyers share no price and no capacity with the rest.
// It keeps the whole market's numbers for items and rows.
type Part struct {
	*Market
	// Members has each buyer's index in the whole market.
	Members []int
}

// Parts splits the market into independent ones.
func (m *Market) Parts() []Part {
	// The nodes of the union-find are the buyers, then the items, then the rows.
	parent := make([]int, len(m.Buyers)+len(m.Items)+len(m.Capacity))
	for node := range parent {
		parent[node] = node
	}
	root := func(node int) int {
		for ; parent[node] != node; node = parent[node] {
			parent[node] = parent[parent[node]]
		}
		return node
	}
	for c, buyer := range m.Buyers {
		for _, offer := range buyer.Offers {
			if item := m.Items[offer.Item]; item.Low < item.Top {
				parent[root(len(m.Buyers)+offer.Item)] = root(c)
			}
			for _, use := range offer.Uses {
				parent[root(len(m.Buyers)+len(m.Items)+use.Row)] = root(c)
			}
		}
	}
	var parts []Part
	index := map[int]int{}
	for c, buyer := range m.Buyers {
		i, ok := index[root(c)]
		if !ok {
			i, index[root(c)] = len(parts), len(parts)
			parts = append(parts, Part{Market: &Market{Items: m.Items, Capacity: m.Capacity}})
		}
		parts[i].Buyers, parts[i].Members = append(parts[i].Buyers, buyer), append(parts[i].Members, c)
	}
	return parts
}
