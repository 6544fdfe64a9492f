package main

import (
	"github.com/spf13/cobra"

	"bilc/internal/app/export"
	"bilc/internal/driver"
	"bilc/models"
)

// keepFlag is solve's --keep-files.
type keepFlag struct {
	folder string
	rounds *export.Rounds // nil without the flag
}

func addKeepFlag(cmd *cobra.Command) *keepFlag {
	k := &keepFlag{}
	cmd.Flags().StringVar(&k.folder, "keep-files", "", "leave each round's master, as LP and MPS, and a table of rounds in `DIR`")
	return k
}

func (k *keepFlag) begin(b *models.Bilevel, options *driver.Options) (err error) {
	if k.folder != "" {
		k.rounds, err = export.KeepRounds(k.folder, b)
		options.Masters, options.OnRound = true, k.rounds.Add
	}
	return err
}

// finish writes nothing for a search that never began.
func (k *keepFlag) finish(cmd *cobra.Command, result *models.Result) error {
	if k.rounds == nil || result == nil && k.rounds.Count == 0 {
		return nil
	}
	for _, warning := range k.rounds.Warnings {
		printWarning(cmd.ErrOrStderr(), warning)
	}
	if k.rounds.Count == 0 {
		printWarning(cmd.ErrOrStderr(), "the search solved no master, so "+k.folder+" has only an empty table")
	}
	return k.rounds.Save()
}
