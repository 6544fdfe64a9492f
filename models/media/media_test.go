package media

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// generate takes a class and settings as in "base clients=12".
func generate(t *testing.T, words string, seed int64) []byte {
	t.Helper()
	fields := strings.Fields(words)
	recipe, err := NewRecipe(fields[0])
	if err != nil {
		t.Fatal(err)
	}
	for _, setting := range fields[1:] {
		name, value, _ := strings.Cut(setting, "=")
		if err := recipe.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
	var out bytes.Buffer
	if err := recipe.Write(&out, seed); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

type (
	table1 = map[string]int
	table2 = map[string]table1
	table3 = map[string]table2
)

type commonData struct {
	Clients, Breaks, Demographics []string
	Lengths                       []int
	Seconds, Need                 table1
	Slots                         table2
	Audience                      table3
	Target                        map[string]string
}

type patternData struct {
	commonData
	Patterns, RivalPatterns []string
	Spots                   table3
	Wanted                  map[string][]string
	Disutility              table2
	RivalReach              table2 `json:"rival_reach"`
	RivalPrice              table1 `json:"rival_price"`
	RivalDisutility         table2 `json:"rival_disutility"`
}

type spotData struct {
	commonData
	RivalBreaks     []string
	Disutility      table3
	RivalAudience   table3 `json:"rival_audience"`
	RivalPrice      table2 `json:"rival_price"`
	RivalDisutility table3 `json:"rival_disutility"`
}

func read[T any](t *testing.T, words string, seed int64) (data T) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(generate(t, words, seed)))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(&data); err != nil {
		t.Fatal(err)
	}
	return data
}

func ordinal(name string) int {
	n, _ := strconv.Atoi(name[1:])
	return n - 1
}

// An extent is the least and the greatest of the numbers seen.
type extent []int

func (e *extent) see(numbers ...int) {
	if all := slices.Concat(*e, numbers); len(all) > 0 {
		*e = extent{slices.Min(all), slices.Max(all)}
	}
}

func (e *extent) seeTable(table table2) {
	for _, row := range table {
		e.see(slices.Collect(maps.Values(row))...)
	}
}

// These hashes are a promise to users. A change that breaks one needs a new class or setting.
func TestSeedsArePinned(t *testing.T) {
	pinned := map[string]string{
		"tiny":     "400ad846a4145f10",
		"base":     "30b0a7fb9dd182c7",
		"segments": "2841173f8d5bb27d",
		"A":        "3bc289fdd3cc5577",
		"B":        "3186704eda0ca671",
		"C":        "30b0a7fb9dd182c7",
		"D":        "010635399626278b",
		"E":        "8f3cc88b56c2ecb9",
		"F":        "2c09a61897c10dd0",
		"prime":    "ee038884c5bc713a",
		"annexB":   "1b0d797342ae2507",
		"open":     "05c6cae88b52bce9",
		"day":      "1f8c818c945c9a6a",
		"week":     "cf59ff02197bb738",
		"spotS":    "79df93038c283b71",
		"spot":     "fd59a72143c16814",
		"week days=2 clients=50 patterns=40 mix=7:1:1 pattern-breaks=3": "c0db86f7742305ec",
		"spot demographics=2 need-spots=2-3 lengths=6":                  "b9932b34a1cbabfa",
	}
	for _, class := range Classes() {
		if pinned[class.Name] == "" {
			t.Errorf("class %s has no pinned hash", class.Name)
		}
	}
	for words, want := range pinned {
		sum := sha256.Sum256(slices.Concat(generate(t, words, 1), generate(t, words, -1<<40)))
		if got := fmt.Sprintf("%x", sum[:8]); got != want {
			t.Errorf("%q: %q, pinned as %q", words, got, want)
		}
	}
}

func TestClassesHaveTheSizesAndRangesOfTheThesis(t *testing.T) {
	type facts struct {
		Clients, Breaks, Lengths, Patterns, Rivals int
		Seconds, Slots, Wanted                     extent
	}
	for class, want := range map[string]facts{
		"base":   {9, 10, 3, 20, 30, extent{150, 205}, extent{2, 5}, extent{2, 5}},
		"A":      {6, 15, 2, 20, 30, extent{180, 235}, extent{3, 6}, extent{1, 4}},
		"B":      {6, 15, 3, 20, 30, extent{150, 205}, extent{3, 6}, extent{1, 4}},
		"C":      {9, 10, 3, 20, 30, extent{150, 205}, extent{2, 5}, extent{2, 5}},
		"D":      {9, 10, 4, 20, 30, extent{105, 150}, extent{2, 5}, extent{2, 5}},
		"E":      {9, 10, 4, 30, 45, extent{105, 150}, extent{1, 4}, extent{3, 6}},
		"F":      {12, 10, 4, 30, 45, extent{105, 150}, extent{1, 4}, extent{3, 6}},
		"prime":  {15, 20, 3, 20, 30, extent{180, 235}, extent{2, 5}, extent{2, 5}},
		"annexB": {15, 20, 4, 20, 30, extent{180, 235}, extent{2, 5}, extent{2, 5}},
		"open":   {6, 6, 3, 16, 27, extent{150, 205}, extent{2, 5}, extent{16, 16}},
	} {
		var got facts
		var audience, dislike, rivalDislike extent
		for seed := range int64(60) {
			m := read[patternData](t, class, seed)
			got.Clients, got.Breaks, got.Lengths = len(m.Clients), len(m.Breaks), len(m.Lengths)
			got.Patterns, got.Rivals = len(m.Patterns), len(m.RivalPatterns)
			got.Slots.seeTable(m.Slots)
			dislike.seeTable(m.Disutility)
			rivalDislike.seeTable(m.RivalDisutility)
			for _, b := range m.Breaks {
				got.Seconds.see(m.Seconds[b])
				audience.seeTable(m.Audience[b])
			}
			for _, c := range m.Clients {
				got.Wanted.see(len(m.Wanted[c]))
			}
		}
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s: %s", class, diff)
		}
		if diff := cmp.Diff([]extent{{20, 50}, {0, 50}, {5, 55}}, []extent{audience, dislike, rivalDislike}); diff != "" {
			t.Errorf("%s: audiences and disutilities: %s", class, diff)
		}
	}
}

func breaksOf(spots table2) (breaks []int) {
	for b := range spots {
		breaks = append(breaks, ordinal(b))
	}
	slices.Sort(breaks)
	return breaks
}

// kindOf gives a pattern's number in the thesis, from 1 to 12, or 0 if it is of no kind.
func kindOf(p string, spots table2) int {
	breaks := breaksOf(spots)
	first := spots["b"+strconv.Itoa(breaks[0]+1)]
	for _, other := range spots {
		if !maps.Equal(first, other) {
			return 0
		}
	}
	fill := map[string]int{"[1]": 1, "[2]": 2, "[1 1]": 3}[fmt.Sprint(slices.Collect(maps.Values(first)))]
	for i := range slices.Backward(breaks) {
		breaks[i] -= breaks[0]
	}
	switch f := familyOf(ordinal(p)); {
	case fill == 0:
		return 0
	case f == regular && slices.Equal(breaks, []int{0, 1, 2, 3, 4}):
		return fill
	case f == regular && slices.Equal(breaks, []int{0, 2, 4, 6, 8}):
		return 3 + fill
	case f == occasional && len(breaks) == 1:
		return 6 + fill
	case f == scattered && len(breaks) == 5:
		return 9 + fill
	}
	return 0
}

func TestEveryMarketOffersTheTwelveKindsOfPattern(t *testing.T) {
	short, all := 0, 0
	for seed := range int64(20) {
		kinds := map[int]bool{}
		for p, spots := range read[patternData](t, "annexB", seed).Spots {
			kinds[kindOf(p, spots)] = true
			for _, lengths := range spots {
				short += lengths["15"] + lengths["30"]
				all += lengths["15"] + lengths["30"] + lengths["45"] + lengths["60"]
			}
		}
		if len(kinds) != 12 || kinds[0] {
			t.Errorf("seed %d has the kinds %v", seed, slices.Sorted(maps.Keys(kinds)))
		}
	}
	if 3*short < 2*all || short == all {
		t.Errorf("%d of %d spots last 15 or 30 seconds, want most", short, all)
	}
}

func TestOnlyScatteredPatternsSpanDays(t *testing.T) {
	for _, days := range []int{2, 7, 9} {
		m := read[patternData](t, fmt.Sprintf("week days=%d", days), 1)
		got := []int{len(m.Clients), len(m.Breaks), len(m.Patterns), len(m.RivalPatterns)}
		if want := []int{60 * days, 80 * days, 80 * days, 210}; !slices.Equal(got, want) {
			t.Errorf("%d days have the sizes %v, want %v", days, got, want)
		}
		for p, spots := range m.Spots {
			used := map[int]bool{}
			for _, b := range breaksOf(spots) {
				used[b/80] = true
			}
			want := 1
			if kindOf(p, spots) >= 10 {
				want = min(days, 5)
			}
			if len(used) != want || kindOf(p, spots) == 0 {
				t.Errorf("%d days: %s is %v", days, p, spots)
			}
		}
	}
}

func (m *patternData) reach(p, demographic string) (total int) {
	for b, lengths := range m.Spots[p] {
		for l, n := range lengths {
			total += n * m.Audience[b][l][demographic]
		}
	}
	return total
}

func TestClientsFollowTheirKind(t *testing.T) {
	for words, want := range map[string]struct {
		kinds  [families]int
		factor int
	}{
		"base":           {[families]int{3, 3, 3}, 2},
		"segments":       {[families]int{3, 3, 3}, 2},
		"A":              {[families]int{2, 2, 2}, 1},
		"F":              {[families]int{4, 4, 4}, 3},
		"base mix=1:7:1": {[families]int{1, 7, 1}, 2},
		"base mix=0:1:2": {[families]int{0, 3, 6}, 2},
	} {
		var shares extent // of the greatest reach, in tenths
		for seed := range int64(20) {
			m := read[patternData](t, words, seed)
			var kinds [families]int
			for _, c := range m.Clients {
				var wants [families]int
				for _, p := range m.Wanted[c] {
					wants[familyOf(ordinal(p))]++
				}
				kind := family(slices.Index(wants[:], slices.Max(wants[:])))
				kinds[kind]++
				if others := len(m.Wanted[c]) - wants[kind]; others > 0 && (kind == occasional || others != wants[occasional]) {
					t.Errorf("%s, seed %d: %s wants %v", words, seed, c, m.Wanted[c])
				}
				var reaches extent
				for p := int(kind); p < len(m.Patterns); p += int(families) {
					reaches.see(m.reach(m.Patterns[p], m.Target[c]))
				}
				if m.Need[c] < reaches[0] || m.Need[c] > want.factor*reaches[1] {
					t.Errorf("%s, seed %d: %s needs %d, and its patterns reach %v", words, seed, c, m.Need[c], reaches)
				}
				shares.see(10 * m.Need[c] / reaches[1])
			}
			if kinds != want.kinds {
				t.Errorf("%s, seed %d: kinds of client %v, want %v", words, seed, kinds, want.kinds)
			}
		}
		if shares[1] < 9*want.factor {
			t.Errorf("%s: no need comes near its limit", words)
		}
	}
}

func TestRivalsAloneMeetEveryNeed(t *testing.T) {
	recipes := []string{"base rival-patterns=1 need-factor=100", "tiny breaks=1 rival-breaks=1 patterns=3", "segments rival-patterns=2"}
	for _, class := range Classes() {
		if class.shape.model == mpatron {
			recipes = append(recipes, class.Name)
		}
	}
	for _, words := range recipes {
		for seed := range int64(3) {
			m := read[patternData](t, words, seed)
			supply := table1{}
			for r, reach := range m.RivalReach {
				for d, n := range reach {
					supply[d] += n
				}
				if len(reach) == 1 && m.RivalPrice[r] != 2*reach["adults"] {
					t.Errorf("%s: %s costs %d and reaches %v", words, r, m.RivalPrice[r], reach)
				}
			}
			for _, c := range m.Clients {
				if m.Need[c] <= 0 || m.Need[c] > supply[m.Target[c]] {
					t.Errorf("%s, seed %d: %s needs %d of %v", words, seed, c, m.Need[c], supply)
				}
			}
		}
	}
}

func TestSpotMarkets(t *testing.T) {
	var audiences, needs extent
	for seed := range int64(200) {
		m := read[spotData](t, "spot", seed)
		needs.see(slices.Collect(maps.Values(m.Need))...)
		for b, lengths := range m.RivalAudience {
			audiences.seeTable(lengths)
			if m.RivalPrice[b]["30"] != 2*lengths["30"]["adults"] {
				t.Fatalf("seed %d: %s costs %v and reaches %v", seed, b, m.RivalPrice[b], lengths)
			}
		}
	}
	if diff := cmp.Diff([]extent{{15, 55}, {6 * 35, 8 * 35}}, []extent{audiences, needs}); diff != "" {
		t.Error(diff)
	}
	m := read[spotData](t, "spot rival-breaks=1", 1)
	supply := 0
	for _, audience := range m.RivalAudience["r1"] {
		supply += audience["adults"]
	}
	if m.Need["c1"] != supply {
		t.Errorf("c1 needs %d, and rivals have %d", m.Need["c1"], supply)
	}
}

// A sweep compares like with like only if a setting leaves the rest of the market alone.
func TestASettingChangesOnlyItsOwnPart(t *testing.T) {
	before := strings.Split(string(generate(t, "base", 4)), "\n")
	for setting, want := range map[string]string{
		"break-seconds=105-150": "seconds",
		"slots=3-6":             "slots",
		"need-factor=3":         "need",
		"wanted=all":            "Wanted disutility",
		"rival-patterns=45":     "RivalPatterns rival_reach rival_price rival_disutility",
		"clients=12":            "Clients target need Wanted disutility rival_disutility",
	} {
		var changed []string
		for i, line := range strings.Split(string(generate(t, "base "+setting, 4)), "\n") {
			if line != before[i] {
				changed = append(changed, strings.Split(line, `"`)[1])
			}
		}
		if got := strings.Join(changed, " "); got != want {
			t.Errorf("%s changes %s, want %s", setting, got, want)
		}
	}
	few, all := read[patternData](t, "base", 4), read[patternData](t, "base wanted=all", 4)
	for c, row := range few.Disutility {
		for p, dislike := range row {
			if all.Disutility[c][p] != dislike {
				t.Errorf("%s's dislike of %s changes with the patterns that it considers", c, p)
			}
		}
	}
}

func TestFaultsAreExplained(t *testing.T) {
	for _, c := range []struct{ class, name, value, want string }{
		{"base", "clients", "0", `clients must be a whole number from 1 to 100000, not "0"`},
		{"base", "slots", "5-2", "rising range"},
		{"base", "wanted", "some", `"all", or`},
		{"base", "mix", "0:0:0", "not all 0"},
		{"base", "mix", "1:2", "such as 7:1:1"},
		{"base", "colour", "red", "choose from days, breaks"},
		{"spot", "days", "2", "days doesn't apply to class spot"},
	} {
		recipe, _ := NewRecipe(c.class)
		if err := recipe.Set(c.name, c.value); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%s %s=%s: %v, want %q", c.class, c.name, c.value, err, c.want)
		}
	}
	if _, err := NewRecipe("month"); err == nil || !strings.Contains(err.Error(), "tiny, base") {
		t.Errorf("an unknown class gives %v", err)
	}
	huge, _ := NewRecipe("week")
	huge.days, huge.wantsAll = 1000, true
	if err := huge.Write(io.Discard, 1); err == nil || !strings.Contains(err.Error(), "the limit is 50 million") {
		t.Errorf("a huge market gives %v", err)
	}
}
