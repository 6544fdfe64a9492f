package bilc_test

import (
	"flag"
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"go/types"
	"io/fs"
	"os"
	"path"
	"slices"
	"strings"
	"testing"
)

var update = flag.Bool("update", false, "pin the exported names as they are now")

const pinnedNames = "testdata/compatibility/api.txt"

// TestExportedNamesStay fails if a promised name is removed, or its type changed.
func TestExportedNamesStay(t *testing.T) {
	exported := exportedNames(t)
	if *update {
		if err := os.WriteFile(pinnedNames, []byte(strings.Join(exported, "\n")+"\n"), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	pinned, err := os.ReadFile(pinnedNames)
	if err != nil || len(pinned) == 0 {
		t.Fatalf("no names are pinned: %v", err)
	}
	for line := range strings.Lines(string(pinned)) {
		line = strings.TrimSpace(line)
		if !slices.Contains(exported, line) {
			t.Errorf("programs may depend on what is gone: %s", line)
		}
	}
}

// exportedNames has a line for each name, field and method that another module can use.
func exportedNames(t *testing.T) []string {
	var lines []string
	err := fs.WalkDir(os.DirFS("."), ".", func(name string, entry fs.DirEntry, err error) error {
		switch {
		case err != nil:
			return err
		case entry.IsDir() && slices.Contains([]string{"internal", "testdata", "node_modules", ".git"}, entry.Name()):
			return fs.SkipDir
		case !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go"):
			return nil
		}
		file, err := parser.ParseFile(token.NewFileSet(), name, nil, parser.SkipObjectResolution)
		if err != nil || file.Name.Name == "main" {
			return err
		}
		ast.FileExports(file)
		for _, decl := range file.Decls {
			for _, line := range describe(decl) {
				lines = append(lines, path.Join("bilc", path.Dir(name))+": "+line)
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
	slices.Sort(lines)
	return slices.Compact(lines)
}

func describe(decl ast.Decl) (lines []string) {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		name := decl.Name.Name
		if decl.Recv != nil {
			receiver := spell(decl.Recv.List[0].Type)
			if !token.IsExported(strings.TrimPrefix(receiver, "*")) {
				return nil
			}
			name = "(" + receiver + ") " + name
		}
		return []string{"func " + name + strings.TrimPrefix(spell(decl.Type), "func")}
	case *ast.GenDecl:
		for _, spec := range decl.Specs {
			switch spec := spec.(type) {
			case *ast.TypeSpec:
				lines = append(lines, describeType(spec)...)
			case *ast.ValueSpec:
				for _, name := range spec.Names {
					lines = append(lines, fmt.Sprintf("%s %s", decl.Tok, name))
				}
			}
		}
	}
	return lines
}

// describeType lets a struct gain fields. An interface is one line, since a new method would break what implements it.
func describeType(spec *ast.TypeSpec) []string {
	structure, ok := spec.Type.(*ast.StructType)
	if !ok {
		return []string{fmt.Sprintf("type %s %s", spec.Name, spell(spec.Type))}
	}
	lines := []string{fmt.Sprintf("type %s struct", spec.Name)}
	for _, field := range structure.Fields.List {
		if len(field.Names) == 0 {
			lines = append(lines, fmt.Sprintf("field %s, embedded %s", spec.Name, spell(field.Type)))
		}
		for _, name := range field.Names {
			lines = append(lines, fmt.Sprintf("field %s.%s %s", spec.Name, name, spell(field.Type)))
		}
	}
	return lines
}

// spell writes a type without the names of parameters, which are no part of the promise.
func spell(expr ast.Expr) string {
	ast.Inspect(expr, func(node ast.Node) bool {
		if signature, ok := node.(*ast.FuncType); ok {
			dropNames(signature.Params)
			dropNames(signature.Results)
		}
		return true
	})
	return types.ExprString(expr)
}

func dropNames(fields *ast.FieldList) {
	if fields == nil {
		return
	}
	var unnamed []*ast.Field
	for _, field := range fields.List {
		unnamed = append(unnamed, slices.Repeat([]*ast.Field{{Type: field.Type}}, max(1, len(field.Names)))...)
	}
	fields.List = unnamed
}
