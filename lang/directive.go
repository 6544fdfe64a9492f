package lang

import (
	"slices"
	"strings"

	"github.com/alecthomas/participle/v2/lexer"

	"bilc/internal/base/spell"
)

// Directives say where the data is kept and how a result is shown. They change no optimum of given data.

// A Show gives the words in which a declaration is shown to people.
type Show struct {
	Name          *Ref
	Caption, Unit string
	By            *Ref // the parameter whose values group its entries, or nil
}

// A Verb is what a Rule does.
type Verb uint8

// The verbs.
const (
	Read     Verb = iota // a declaration is fed from there
	Ignore               // it is no data
	Keep                 // it is data, whatever it looks like
	KeepOnly             // and nothing else of its kind is
)

// A Rule says how tables are read. It is about its Rows if it has any, else its Columns, else its Sheets.
type Rule struct {
	Verb                  Verb
	Span                  Span
	Name                  *Ref // what is Read
	Sheets, Columns, Rows []string
	// Under heads the column in which the Rows are named. Without it, a row is known by its index.
	Under string
}

// startsDirective looks far enough ahead that no model without directives could hold the same tokens.
func startsDirective(tokens []token) bool {
	at := func(i int) token {
		if i < len(tokens) {
			return tokens[i]
		}
		return token{}
	}
	isPart := func(i int) bool {
		return (at(i).text == "sheet" || at(i).text == "column" || at(i).text == "row") && at(i+1).kind == stringToken
	}
	next := 2 // after a name
	if at(next).text == "." {
		next += 2
	}
	switch tokens[0].text {
	case "title", "currency":
		return at(1).kind == stringToken
	case "ignore", "keep":
		return isPart(1) || at(1).text == "only" && isPart(2)
	case "read":
		return at(1).kind == nameToken && at(next).text == "from" && isPart(next+1)
	case "show":
		// These could be the attributes of a declaration called show.
		isAttribute := slices.Contains(attributeWords, at(1).text)
		return at(1).kind == nameToken && (at(next).text == "as" && at(next+1).kind == stringToken ||
			!isAttribute && (at(next).text == "as" || at(next).text == "in" || at(next).text == "by"))
	}
	return false
}

var attributeWords = []string{"binary", "integer", "step", "default", "within"}

// directiveForm shows a directive that starts with the word, or is "".
func directiveForm(word string) string {
	switch word {
	case "title":
		return `title "Spring rate card"`
	case "equilibrium":
		return "equilibrium maker, shop"
	case "currency":
		return `currency "$"`
	case "show":
		return `show price as "Rate" in "$" by daypart`
	case "read":
		return `read need from sheet "Shops" column "Weekly volume"`
	case "ignore", "keep":
		return word + ` sheet "Shops" row "Total"`
	}
	return ""
}

func (p *parser) directive(tokens []token, d *directive) {
	f, word := folder{source: p.model.Source, tokens: tokens}, tokens[0].text
	whole := f.span(0, len(tokens))
	switch {
	case d.Heading != nil:
		text := &p.model.Title
		if word == "currency" {
			text = &p.model.Currency
		}
		if *text != "" {
			p.report(Errorf(whole, "the model has a %s already", word).WithHint("keep one of the two"))
		}
		*text = optional(d.Heading)
	case d.Show != nil:
		p.model.Shows = append(p.model.Shows, &Show{f.target(&d.Show.Target), optional(d.Show.Caption), optional(d.Show.Unit), f.target(d.Show.By)})
	default:
		rule := &Rule{Verb: map[string]Verb{"read": Read, "ignore": Ignore, "keep": Keep}[word], Span: whole, Name: f.target(d.Read)}
		if d.Only {
			rule.Verb = KeepOnly
		}
		if problem := rule.fill(d.Parts); problem != "" {
			p.report(Errorf(whole, "%s", problem).WithHint("%s", formOf(word)))
		}
		p.model.Rules = append(p.model.Rules, rule)
	}
}

func optional(literal *lexer.Token) string {
	if literal == nil {
		return ""
	}
	return unquote(literal.Value)
}

func (f *folder) target(t *target) (ref *Ref) {
	if t == nil {
		return nil
	}
	for _, name := range []*lexer.Token{&t.First, t.Second} {
		if name != nil {
			ident := f.ident(name.Pos.Offset)
			ref = &Ref{node: node{span: ident.Span}, Block: ref, Name: ident}
		}
	}
	return ref
}

// fill returns what is wrong with the parts, or "".
func (r *Rule) fill(parts []*tablePart) string {
	var under []string
	for _, part := range parts {
		list := map[string]*[]string{"sheet": &r.Sheets, "column": &r.Columns, "row": &r.Rows, "under": &under}[part.Word.Value]
		if *list != nil {
			return part.Word.Value + " comes twice: list the names after one, with commas"
		}
		for _, name := range part.Names {
			*list = append(*list, unquote(name))
		}
	}
	r.Under = strings.Join(under, "")
	switch {
	case len(under) > 1 || under != nil && r.Rows == nil:
		return "under follows row, and takes one heading"
	case r.Rows != nil && r.Columns != nil:
		return `this names both rows and columns: for rows with some text in a column, write row "Lapsed" under "Status"`
	case r.Verb == KeepOnly && r.Rows != nil && r.Sheets == nil && under == nil:
		return "this would empty every other table: name the sheet too"
	case r.Verb == Keep && r.Columns != nil:
		return "a column is kept anyway: write keep only, or read"
	}
	return ""
}

// directives binds the names in the model's directives.
func (r *resolver) directives() {
	shown := map[*Decl]*Show{}
	for _, show := range r.model.Shows {
		decl := r.target(show.Name)
		if first := shown[decl]; first != nil && decl != nil {
			r.report(Errorf(show.Name.span, "%s is shown twice", decl.Name.Text).WithNote(first.Name.span, "this is the first").WithHint("merge the two"))
		}
		shown[decl] = show
		if show.By != nil && r.target(show.By) != nil && decl != nil && r.whole && !r.faults.HasErrors() && decl.GroupAxis(show.By.Decl) < 0 {
			r.report(Errorf(show.By.span, "%s cannot group %s", show.By.Name.Text, decl.Name.Text).
				WithHint("name a parameter with one subscript, over a set of %s, such as param daypart[Packages] in Dayparts", decl.Name.Text))
		}
	}
	for _, rule := range r.model.Rules {
		if rule.Name == nil || r.target(rule.Name) == nil {
			continue
		}
		switch decl := rule.Name.Decl; {
		case decl.Kind > ParamDecl && (decl.Kind != VarDecl || decl.follower() != nil):
			r.report(Errorf(rule.Name.span, "%s is %s, which is not read", decl.Name.Text, decl.noun()).
				WithHint("name a set, a parameter or a variable of the leader"))
		case decl.Value != nil && (decl.Kind != SetDecl || rule.Sheets != nil):
			r.report(Errorf(rule.Name.span, "%s is defined in the model, so it is not read", decl.Name.Text).WithNote(decl.Name.Span, "it is defined here"))
		case rule.Rows != nil && (decl.Kind == SetDecl || decl.Index != nil):
			r.report(Errorf(rule.Span, "only a single value is read from a row").WithHint(`choose rows with ignore row "..." or keep only row "..."`))
		}
	}
}

// target finds any declaration by its name, which needs its block's only if another has it too.
func (r *resolver) target(ref *Ref) *Decl {
	if shared := r.names[nil][ref.Name.Text]; shared != nil && ref.Block == nil {
		ref.Decl = shared
		return shared
	}
	var found []*Decl
	var names []string
	for _, decl := range r.model.Decls {
		if ref.Block != nil && (decl.Block == nil || decl.Block.Name.Text != ref.Block.Name.Text) {
			continue
		}
		names = append(names, decl.Name.Text)
		if decl.Name.Text == ref.Name.Text && decl.Kind != CheckDecl {
			found = append(found, decl)
		}
	}
	switch {
	case len(found) > 1 && ref.Block == nil && found[0].Block != nil:
		r.report(Errorf(ref.span, "several blocks have a %s", ref.Name.Text).WithHint("write %s.%s", found[0].Block.Name.Text, ref.Name.Text))
	case found != nil:
		ref.Decl = found[0]
		if ref.Block != nil {
			ref.Block.Decl = ref.Decl.Block
		}
	case r.whole:
		fault := Errorf(ref.span, "%s is not declared", ref.Name.Text)
		if nearest := spell.Nearest(ref.Name.Text, slices.Values(names)); nearest != "" {
			fault = fault.WithHint("did you mean %s?", nearest)
		}
		r.report(fault)
	}
	return ref.Decl
}

// GroupAxis is the first of d's subscripts by which a parameter can group its entries, or -1.
func (d *Decl) GroupAxis(param *Decl) int {
	if param.Kind != ParamDecl || len(param.Index.Binders()) != 1 {
		return -1
	}
	over := param.Index.Items[0].Set
	set, isNamed := over.(*Ref)
	return slices.IndexFunc(d.Index.Binders(), func(b *Binder) bool {
		return isNamed && slices.Contains(holders(b.Item.Set, b.Part), set.Name.Text)
	})
}
