package bilc_test

import (
	"context"
	"errors"
	"fmt"
	"log"
	"os"
	"path/filepath"
	"time"

	"bilc"
	"bilc/lang"
	"bilc/models"
)

func Example() {
	ctx := context.Background()
	model, err := bilc.Load(ctx, "examples/mpatron.bilevel")
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Solve(ctx, bilc.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Status, result.Objective)
	fmt.Println("prices", result.Values["price[p1]"], result.Values["price[p2]"])
	fmt.Println("c2 pays", result.Values["advertiser[c2].cost"])
	// Output:
	// optimal 80
	// prices 30 50
	// c2 pays 55
}

func ExampleDataValues() {
	const text = `
set Buyers
param worth[Buyers] >= 0

leader shop {
  var price >= 0
  maximize revenue: sum(price * buyer[b].buys for b in Buyers)
}

follower buyer[b in Buyers] {
  var buys binary
  maximize surplus: (worth[b] - price) * buys
}`
	market := struct {
		Buyers []string
		Worth  map[string]float64 `json:"worth"`
	}{[]string{"thrifty", "keen"}, map[string]float64{"thrifty": 4, "keen": 7}}

	ctx := context.Background()
	for _, worth := range []float64{7, 11} {
		model, err := bilc.LoadString(ctx, text, bilc.DataValues(market), bilc.Set("worth[keen]", worth))
		if err != nil {
			log.Fatal(err)
		}
		result, err := model.Solve(ctx, bilc.Options{})
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println("price", result.Values["price"], "earns", result.Objective)
	}
	// Output:
	// price 4 earns 8
	// price 11 earns 11
}

func ExampleLoadString_faults() {
	_, err := bilc.LoadString(context.Background(), "leader shop {\n  var price <= 5\n  maximize gain: prise\n}")
	if faults, ok := errors.AsType[lang.Diagnostics](err); ok {
		fmt.Println("line", faults[0].Span.Line, "column", faults[0].Span.Column)
	}
	// Output: line 3 column 18
}

func ExampleModel_Solve() {
	model, err := bilc.Load(context.Background(), "examples/mpatron.bilevel", bilc.DataFile("examples/mpatron-prime-time.json"))
	if err != nil {
		log.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(context.Background(), 5*time.Minute)
	defer cancel()
	var best float64
	result, err := model.Solve(ctx, bilc.Options{
		OnProgress: func(p models.Progress) { best = p.Objective },
	})
	if err != nil {
		log.Print(err)
		return
	}
	fmt.Printf("%s %v, last seen as %.0f\n", result.Status, result.Objective, best)
	// Output: optimal 4937, last seen as 4937
}

func ExampleModel_Evaluate() {
	ctx := context.Background()
	model, err := bilc.Load(ctx, "examples/fares.bilevel")
	if err != nil {
		log.Fatal(err)
	}
	result, err := model.Evaluate(ctx, bilc.Values{"fare": 45})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(result.Objective, result.Values["traveller[student].train"])
	// Output: 90 0
}

func ExampleModel_Verify() {
	ctx := context.Background()
	model, err := bilc.Load(ctx, "examples/fares.bilevel")
	if err != nil {
		log.Fatal(err)
	}
	values := bilc.Values{"traveller[student].train": 0, "traveller[tourist].train": 1, "traveller[manager].train": 1}
	for _, fare := range []float64{60, 70} {
		values["fare"] = fare
		verdict, err := model.Verify(ctx, values)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Println(verdict.Verified, verdict.Objective, len(verdict.Faults))
	}
	// Output:
	// true 120 0
	// false 140 1
}

func ExampleModel_Export() {
	ctx := context.Background()
	model, err := bilc.Load(ctx, "examples/mpatron.bilevel")
	if err != nil {
		log.Fatal(err)
	}
	dir, err := os.MkdirTemp("", "bilc")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(dir)
	written, err := model.Export(ctx, filepath.Join(dir, "exact.lp"), bilc.ExportOptions{})
	if err != nil {
		log.Print(err)
		return
	}
	fmt.Println(filepath.Base(written.Files[0]))
	// Output: exact.lp
}
