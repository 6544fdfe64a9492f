package tables

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"bilc/lang"
)

// axis is a set, followed by those that hold it.
func axis(sets ...string) lang.Axis { return lang.Axis{Set: sets[0], Within: sets[1:]} }

func over(axes ...lang.Axis) []lang.Axis { return axes }

var testSchema = lang.Schema{
	{Name: "Items", IsSet: true, Parts: over(axis("Items"))},
	{Name: "Tolled", IsSet: true, Parts: over(axis("Tolled", "Items"))},
	{Name: "Clients", IsSet: true, Parts: over(axis("Clients"))},
	{Name: "Nodes", IsSet: true, Parts: over(axis("Nodes"))},
	{Name: "Roads", IsSet: true, Parts: over(axis("Roads", "Nodes"), axis("Roads", "Nodes"))},
	{Name: "Wanted", IsSet: true, Index: over(axis("Clients")), Parts: over(axis("Wanted", "Items"))},
	{Name: "Days", IsSet: true, Defined: true, Parts: over(axis("Days"))},
	{Name: "C", IsSet: true, Parts: over(axis("C"))},
	{Name: "c", Index: over(axis("C"))},
	{Name: "link", Index: over(axis("C"), axis("C"))},
	{Name: "weight", Index: over(axis("Items"))},
	{Name: "unit_cost", Index: over(axis("Items"))},
	{Name: "toll", Index: over(axis("Tolled", "Items"))},
	{Name: "home", Index: over(axis("Clients")), Symbolic: true},
	{Name: "dislike", Index: over(axis("Clients"), axis("Wanted", "Items"))},
	{Name: "length", Index: over(axis("Roads", "Nodes"), axis("Roads", "Nodes"))},
	{Name: "demand", Index: over(axis("Days"))},
	{Name: "load", Index: over(lang.Axis{})},
	{Name: "budget"},
	{Name: "depot", Symbolic: true},
}

// readFiles reads a folder given as "name: rows", with files parted by " & " and rows by "/".
func readFiles(t *testing.T, files string) (string, lang.Diagnostics) {
	t.Helper()
	folder := t.TempDir()
	for file := range strings.SplitSeq(files, " & ") {
		name, rows, _ := strings.Cut(file, ": ")
		if err := os.WriteFile(filepath.Join(folder, name+".csv"), []byte(strings.ReplaceAll(rows, "/", "\n")), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	data, faults := Read(t.Context(), folder, testSchema)
	faults = slices.DeleteFunc(faults, func(d lang.Diagnostic) bool { return strings.HasPrefix(d.Message, "taken by their headers") })
	return show(data), faults
}

// show spells a dataset, with a ? after a set that is only implied.
func show(data lang.Dataset) string {
	var tables []string
	for _, table := range data {
		var entries []string
		for _, e := range table.Entries {
			if e.Blank {
				continue
			}
			text := strings.Join(e.Key, ",")
			if input := testSchema.Find(table.Name); input.Symbolic {
				text += "=" + e.Member
			} else if !input.IsSet {
				text += fmt.Sprint("=", e.Number)
			}
			entries = append(entries, text)
		}
		if table.Implied {
			table.Name += "?"
		}
		tables = append(tables, table.Name+"{"+strings.Join(entries, " ")+"}")
	}
	return strings.Join(tables, " ")
}

func TestShapes(t *testing.T) {
	for _, c := range []struct{ files, want string }{
		// Long tables.
		{"t: Items,weight,toll/a,1,/b,2,10%", "weight{a=1 b=2} toll{b=0.1} Items?{a b}"},
		{"t: Weight/Items,7/,,/,UNIT COST , items/,1,007", "unit_cost{007=1} Items?{007}"},
		{"t: Items,toll/a,1", "toll{a=1} Tolled?{a} Items?{a}"},
		{"t: Items,Clients,dislike/a,x,1", "dislike{x,a=1} Wanted{x,a}"},
		{"t: Clients,Wanted,dislike/x,a,1", "dislike{x,a=1} Wanted{x,a}"},
		{"t: Nodes,Nodes.1,length/a,b,1", "length{a,b=1} Roads?{a,b}"},
		{"t: Clients,home/x,1.50", "home{x=1.50} Clients?{x}"},
		{"t: Days,demand/1,5", "demand{1=5}"},
		{"t: hour,load/1,5", "load{1=5}"},
		{"t: c,C/1,a", "c{a=1} C?{a}"},
		{"weight: Items,value/a,1", "weight{a=1} Items?{a}"},
		{"dislike: Clients,Items,dislike/x,a,1", "dislike{x,a=1} Wanted{x,a}"},
		{"t: Items,weight/2.5,1/b,\"1,000.5\"/c,\"1,234\"", "weight{2.5=1 b=1000.5 c=1234} Items?{2.5 b c}"},
		// Matrices.
		{"dislike: Clients,a,b/x,1,/y,,2", "dislike{x,a=1 y,b=2}"},
		{"Dislike: Made on,Monday/,a,b/x,1,2", "dislike{x,a=1 x,b=2}"},
		{"dislike: who \\ what,a,b/x,1,2", "dislike{x,a=1 x,b=2}"},
		{"dislike: ,Items,/Clients,a,b/x,1,2", "dislike{x,a=1 x,b=2}"},
		{"dislike: b,a,Clients/2,1,x", "dislike{x,b=2 x,a=1}"},
		{"dislike: Title/,a/x,1", "dislike{x,a=1}"},
		{"dislike: Clients,home,away/x,1,2", "dislike{x,home=1 x,away=2}"},
		{"link: ,b,c/b,1,2/c,3,4", "link{b,b=1 b,c=2 c,b=3 c,c=4}"},
		{"length: Nodes,a,b/a,,1/b,2,", "length{a,b=1 b,a=2}"},
		// Sets.
		{"items: Title//ITEMS/b/a", "Items{b a}"},
		{"Items: Items//Items/a", "Items{a}"},
		{"Items: Items,2025/Items/a", "Items{a}"},
		{"Items: item/a", "Items{a}"},
		{"Tolled: Tolled/Items/a", "Tolled{a}"},
		{"Roads: Nodes,Nodes/a,b", "Roads{a,b}"},
		{"Roads: from,to/a,b & Nodes: Nodes/a/b", "Nodes{a b} Roads{a,b}"},
		{"Wanted: Items,Clients/a,x/,y", "Wanted{x,a y}"},
		{"Wanted: Clients,Items,dislike/x,a,1", "dislike{x,a=1} Wanted{x,a}"},
		{"Want~1: Clients,Wanted/x,a", "Wanted{x,a}"},
		// Which table gives a set its members.
		{"Items: Items/b/a & t: Items,weight/a,1", "Items{b a} weight{a=1}"},
		{"Items: Items & t: Items,weight/a,1", "weight{a=1} Items?{a}"},
		{"Items: Items,weight/a,1", "weight{a=1} Items?{a}"},
		{"s: Items,unit_cost/b,1 & t: Items,weight/a,1/b,2", "unit_cost{b=1} weight{a=1 b=2} Items?{a b}"},
		// Scalars.
		{"t: Settings/Value;Name/1,5;Budget/a;depot/;load/2;weight[a]", "budget{=1.5} depot{=a} weight{a=2}"},
		{"t: Paramètre;Valeur/budget;3", "budget{=3}"},
		{"t: budget,depot/3,a", "budget{=3} depot{=a}"},
	} {
		if got, faults := readFiles(t, c.files); got != c.want || len(faults) > 0 {
			t.Errorf("%s:\n got %s\nwant %s\n%v", c.files, got, c.want, faults)
		}
	}
}

// Each case gives exactly one message, which holds every fragment.
func TestMessages(t *testing.T) {
	for _, c := range []struct{ files, want string }{
		{"t: Items,weight/a,1/b,n.a./c,?", `t.csv:3:3: error: weight[b] must be a number|"n.a."|and 1 more`},
		{"t: Items,weight/2.5,\"1,234\"", "t.csv:2:6: error: weight[2.5] is 1,234|1234 or 1.234"},
		{"t: Items,weight/a,1,234", `t.csv:2:5: error: "234" stands under no heading`},
		{"t: Items,weight,/a,1,note", `t.csv:2:5: warning: "note" stands under no heading`},
		{"t: Items,weight/a,1/,2/,3", "t.csv:3:2: error: this row has nothing under Items (and 1 more"},
		{"t: Items,wieght,unit_cost/a,1,2", "t.csv:1:7: warning:|did you mean weight?"},
		{"t: Items,wieght/a,1", "t.csv:1:7: warning:|did you mean weight?"},
		{"t: Itmes,weight/a,1", "t.csv:1:7: error: weight is indexed by Items|did you mean Items"},
		{"t: Clients,Items,dislike,weight/x,a,1,2", "error: weight is indexed by Items, but this table's index is Clients, Items"},
		{"t: from,to,length/a,b,1", "error: length is indexed by Nodes, Nodes"},
		{"t: Items,weight,budget/a,1,2", "error: budget is a single value"},
		{"t: Items,weight,Weight/a,1,", "t.csv:1:14: error: weight heads two columns"},
		{"t: Items,weight,toll/a,1", "t.csv:2:3: warning: this row ends after 2 of the header's 3 columns"},
		{"t: a,1/Items,weight/b,2", "t.csv:1:1: warning: this row looks like data"},
		{"t: Items,weight/a,1/b,2/Total,3", `note: skipped as totals: "Total" at t.csv:4`},
		{"Items: Items", "Items.csv:1:1: warning: this table has a header and no rows, so Items is empty"},
		{"t: Items,weight/a,1/total,3", `warning: "total" looks like a row of totals`},
		{"s: Items,unit_cost/b,1/a,1 & t: Items,weight/a,1/b,2", "s.csv:1:1: warning: Items takes its order"},
		{"dislike: Items,x,y/a,1,2", "error: dislike has Items down the side"},
		{"dislike: Clients,a,/x,1,2", `dislike.csv:2:5: error: "2" stands under no heading`},
		{"dislike: Clients,a/,1", "error: this row has nothing under Clients"},
		{"dislike: Clients,Items,dislkie/x,a,1", "error: this table is named after dislike|Clients, Items, dislike"},
		{"dislkie: Clients,a,b/x,1,2", "warning:|did you mean to name it dislike?"},
		{"Items: a/b", "Items.csv:1:1: error:|with the header: Items"},
		{"Items: Items/Items/a", "warning:|repeats the heading"},
		{"Items: ", "warning: this table is empty"},
		{"Roads: a,b/b,a & Nodes: Nodes/a/b", "Roads.csv:1:1: error:|Nodes, Nodes"},
		{"Roads: Nodes,Nodes/a,", "error: this row has nothing under Nodes"},
		{"t: budget,1/depot,a", "error: this table of scalars has no header"},
		{"t: name,value/budgte,1", "t.csv:2:1: warning:|did you mean budget?"},
		{"t: name,value/weight,1", "error: weight is not a single value"},
		{"notes: term,meaning/weight,in kilograms/budget,in euros", "warning:|this table is ignored"},
	} {
		_, faults := readFiles(t, c.files)
		for fragment := range strings.SplitSeq(c.want, "|") {
			if len(faults) != 1 || !strings.Contains(faults.Error(), fragment) {
				t.Errorf("%s: want one message with %q, got:\n%v", c.files, fragment, faults)
				break
			}
		}
	}
}
