package export

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"bilc/internal/base/safefile"
	"bilc/internal/driver"
	"bilc/internal/format/mipfile"
	"bilc/internal/format/resultfile"
	"bilc/models"
)

const (
	roundsTable   = "rounds.csv"
	roundsHeading = "round,bound,cuts,seconds,columns,rows,lp,mps\n"
)

// Rounds keeps each master of a search in a folder, as LP and as MPS, with a table of them.
type Rounds struct {
	Count int
	// Warnings are those of the first master that had any.
	Warnings []string

	folder  string
	program *models.Bilevel
	table   []byte // nil until the first round
	saved   time.Time
}

// KeepRounds checks that the folder can be written to, and changes nothing yet.
func KeepRounds(folder string, b *models.Bilevel) (*Rounds, error) {
	if old, err := os.ReadFile(filepath.Join(folder, roundsTable)); err == nil && !strings.HasPrefix(string(old), "round,bound,") {
		return nil, fmt.Errorf("%s has a %s that bilc did not write; name another folder", folder, roundsTable)
	}
	return &Rounds{folder: folder, program: b}, safefile.CheckDir(folder)
}

// Add is for driver.Options.OnRound.
func (k *Rounds) Add(round driver.Round) error {
	if err := k.begin(); err != nil {
		return err
	}
	about := fmt.Sprintf("The master of round %d for the bilevel model %s. Its optimum is %s on the bilevel optimum, "+
		"within any branch that its bounds select.", round.Number, k.program.Name, boundName(k.program.Leader.Sense))
	var report Report
	stem := fmt.Sprintf("round-%03d", round.Number)
	for _, format := range []mipfile.Format{mipfile.LP, mipfile.MPS} {
		path := filepath.Join(k.folder, stem+string(format))
		report.Warnings = nil
		if err := report.write(path, path, headed(round.Master, about), format); err != nil {
			return err
		}
	}
	k.Count++
	if k.Warnings == nil {
		k.Warnings = report.Warnings
	}
	bound := ""
	if !math.IsInf(round.Bound, 0) && !math.IsNaN(round.Bound) {
		bound = strconv.FormatFloat(resultfile.Short(round.Bound), 'f', -1, 64)
	}
	k.table = fmt.Appendf(k.table, "%d,%s,%d,%.4f,%d,%d,%[7]s.lp,%[7]s.mps\n",
		round.Number, bound, round.Cuts, round.Seconds, report.Files[0].Columns, report.Files[0].Rows, stem)
	if time.Since(k.saved) < time.Second { // a tree may have thousands of rounds a second
		return nil
	}
	return k.Save()
}

// Save brings the table up to date. Call it once the search has ended.
func (k *Rounds) Save() error {
	if err := k.begin(); err != nil {
		return err
	}
	k.saved = time.Now()
	return safefile.WriteBytes(filepath.Join(k.folder, roundsTable), k.table)
}

// begin removes the masters that an earlier run's table lists, lest they be taken for this run's.
func (k *Rounds) begin() error {
	if k.table != nil {
		return nil
	}
	k.table = []byte(roundsHeading)
	old, _ := os.ReadFile(filepath.Join(k.folder, roundsTable)) // usually there is none
	for _, name := range regexp.MustCompile(`round-\d+\.(lp|mps)`).FindAllString(string(old), -1) {
		_ = os.Remove(filepath.Join(k.folder, name))
	}
	return os.MkdirAll(k.folder, 0o777)
}
