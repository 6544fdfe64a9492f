package mibs

import (
	"fmt"
	"strconv"
	"strings"
)

// ConvertKnapsack rewrites a knapsack interdiction instance in the .ki layout of Weninger and Fukasawa's
// bkpsolver as an MPS file and an auxiliary file. That layout holds the number of items, the capacity and the
// budget; then the items' weights, costs of removal and profits; and then labels.
func ConvertKnapsack(ki string) (mpsText, auxText string, err error) {
	words := strings.Fields(ki)
	n := 0
	if len(words) > 0 {
		n, _ = strconv.Atoi(words[0])
	}
	if n <= 0 || n > (len(words)-3)/3 {
		return "", "", fmt.Errorf("a .ki file starts with its number of items n, and holds 3n + 3 numbers; this one has %d words", len(words))
	}
	weights, costs, profits := words[3:], words[3+n:], words[3+2*n:]
	var m, aux strings.Builder
	m.WriteString("NAME knapsack\nROWS\n N loss\n L load\nCOLUMNS\n first 'MARKER' 'INTORG'\n")
	fmt.Fprintf(&aux, "N %d\nM %d\nOS -1\nIB %s\nLR 1\n", n, n+1, words[2])
	for j := range n {
		fmt.Fprintf(&m, " i%d loss -%s load %s\n", j+1, profits[j], weights[j])
		fmt.Fprintf(&aux, "LC %d\nLR %d\nLO %s\nIC %s\n", n+j, j+2, profits[j], costs[j])
	}
	fmt.Fprintf(&m, " last 'MARKER' 'INTEND'\nRHS\n rhs load %s\nENDATA\n", words[1])
	return m.String(), aux.String(), nil
}
