package export

import (
	"fmt"
	"io"
	"path/filepath"

	"bilc/internal/base/safefile"
	"bilc/internal/format/mibs"
	"bilc/internal/format/mipfile"
	"bilc/models"
)

func writeMibS(b *models.Bilevel, path string, format mipfile.Format) (Report, error) {
	if format != mipfile.MPS {
		return Report{}, fmt.Errorf("MibS's format is a pair of MPS and auxiliary files; end the name %s with .mps", path)
	}
	pair, err := mibs.NewPair(b)
	if err != nil {
		return Report{}, err
	}
	auxPath := mibs.AuxiliaryPath(path)
	about := "The bilevel model " + b.Name + ", for MibS: " + filepath.Base(auxPath) + " says which columns and rows are the follower's. " +
		"Without it, this file is only a relaxation."
	mip := headed(pair.MIP, append([]string{about}, pair.Notes...)...)
	report := Report{Notes: append([]string{"The follower's columns, rows and costs are in " + auxPath + "."}, pair.Notes...)}
	file, err := mipfile.New(mip)
	if err != nil {
		return Report{}, fmt.Errorf("can't write %s: %w", path, err)
	}
	// The auxiliary file takes its place only once the MPS file has.
	err = safefile.Write(auxPath, func(w io.Writer) error {
		if _, err := w.Write(pair.Auxiliary(file)); err != nil {
			return err
		}
		return report.writeFile(path, path, file, format)
	})
	return report, err
}
