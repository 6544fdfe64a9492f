package main

import (
	"encoding/json"
	"io"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"bilc/internal/base/safefile"
	"bilc/models"
)

// addEmbeddingFlags adds the hidden flags that the Python package needs. It ships with its own copy of the
// program, so they are no promise to users.
func addEmbeddingFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.String("index", "", "write the sets and keys of the model's values to `FILE`")
	withParent := flags.Bool("end-with-parent", false, "stop if the parent process ends")
	flags.Lookup("index").Hidden, flags.Lookup("end-with-parent").Hidden = true, true
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if *withParent {
			parent := os.Getppid() // which changes if the parent is killed outright
			ctx, stop := while(cmd.Context(), func() bool { return os.Getppid() == parent })
			defer stop()
			cmd.SetContext(ctx)
		}
		return run(cmd, args)
	}
}

// An indexed is the domain of one variable, let or follower's objective.
type indexed struct {
	Sets  []string   `json:"sets"`
	Outer int        `json:"outer"` // how many of the sets are its follower's
	Keys  [][]string `json:"keys"`
}

// writeIndex obeys --index. A result can't tell this, since it names no sets and leaves zeros out.
func writeIndex(cmd *cobra.Command, b *models.Bilevel) error {
	path, _ := cmd.Flags().GetString("index")
	if path == "" {
		return nil
	}
	byDecl, byName := map[*models.Decl]*indexed{}, map[string]*indexed{}
	for _, decl := range b.Decls {
		name, domain := decl.Name, &indexed{Sets: []string{}, Keys: [][]string{}}
		if decl.Block != nil {
			name, domain.Outer = decl.Block.Name+"."+name, len(decl.Block.Sets)
			domain.Sets = append(domain.Sets, setNames(decl.Block)...)
		}
		domain.Sets = append(domain.Sets, setNames(decl)...)
		byDecl[decl] = domain
		if decl.Kind == models.DeclVariable || decl.Kind == models.DeclLet || decl.Kind == models.DeclObjective && decl.Block != nil {
			byName[name] = domain
		}
	}
	for _, block := range slices.Concat([]models.Block{b.Leader}, b.Followers) {
		add := func(label models.Label) {
			if domain := byDecl[label.Decl]; domain != nil {
				domain.Keys = append(domain.Keys, append(append([]string{}, block.Label.Index...), label.Index...))
			}
		}
		for _, variable := range b.Vars[block.First:block.End] {
			add(variable.Label)
		}
		for _, let := range block.Lets {
			add(let.Label)
		}
		add(models.Label{Decl: block.ObjectiveDecl})
	}
	return safefile.Write(path, func(w io.Writer) error { return json.NewEncoder(w).Encode(byName) })
}

// setNames gives the outermost set that holds each subscript, as a result's tables do.
func setNames(decl *models.Decl) []string {
	names := slices.Clone(decl.Sets)
	for i, within := range decl.Within {
		if len(within) > 0 {
			names[i] = within[len(within)-1]
		}
	}
	return names
}
