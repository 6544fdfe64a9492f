// Package examples holds models with their data, which "bilc init" copies.
//
// The data files of NAME.bilevel are NAME.json, NAME-*.json and NAME.xlsx, and expected.tsv has each optimum.
package examples

import "embed"

// Files holds the models and their data.
//
//go:embed *.bilevel *.json *.xlsx
var Files embed.FS
