package study

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"bilc/internal/base/safefile"
	"bilc/internal/format/resultfile"
	"bilc/models"
)

// The layout of a study's folder. Users keep these, so a change needs a new folderFormat.
const (
	folderFormat = 1
	manifestFile = "study.json"
	runsFolder   = "runs"
	dataFolder   = "data"
	plotsFolder  = "plots"
)

type manifest struct {
	Format int    `json:"format"`
	Plan   string `json:"plan"` // its fingerprint
	Title  string `json:"title"`
	Runs   int    `json:"runs"`
}

// A Folder holds the results of one study. Any number of processes may share it.
type Folder struct {
	study *Study
	path  string
}

// Open makes a folder for the study, or takes up the one that it made before.
func (s *Study) Open(path string) (*Folder, error) {
	if err := os.MkdirAll(path, 0o777); err != nil {
		return nil, fmt.Errorf("can't make the folder %s: %w", path, errors.Unwrap(err))
	}
	// A shard writes the manifest before anything else, so list first and look for the manifest second.
	entries, err := os.ReadDir(path)
	if err != nil {
		return nil, err
	}
	ours := manifest{folderFormat, s.fingerprint(), s.title, len(s.runs)}
	file := filepath.Join(path, manifestFile)
	text, err := os.ReadFile(file)
	switch {
	case err == nil:
		err = ours.admits(text, path)
	case !errors.Is(err, fs.ErrNotExist):
	case !adoptable(entries):
		err = fmt.Errorf("%s holds other files and no %s: give --output a new or empty folder", path, manifestFile)
	default:
		err = safefile.Write(file, func(w io.Writer) error { return resultfile.Encode(w, ours) })
	}
	if err != nil {
		return nil, err
	}
	return &Folder{s, path}, os.MkdirAll(filepath.Join(path, runsFolder), 0o777)
}

// adoptable takes an empty folder, or one that holds only another study's runs and their data.
func adoptable(entries []fs.DirEntry) bool {
	var names []string
	for _, entry := range entries {
		if !strings.HasPrefix(entry.Name(), ".") {
			names = append(names, entry.Name())
		}
	}
	return len(names) == 0 || slices.Equal(names, []string{runsFolder}) || slices.Equal(names, []string{dataFolder, runsFolder})
}

func (m manifest) admits(text []byte, folder string) error {
	var stored manifest
	switch err := json.Unmarshal(text, &stored); {
	case stored.Format > folderFormat:
		return fmt.Errorf("%s has format %d, and needs a later release of bilc", folder, stored.Format)
	case err != nil || stored.Format < 1:
		return fmt.Errorf("%s is not a study's manifest: give --output a new or empty folder", filepath.Join(folder, manifestFile))
	case stored.Plan != m.Plan:
		return fmt.Errorf("%s was made by a different plan (%q, with %d runs), or its model or data has changed since: "+
			"give --output a new folder, or restore the plan", folder, stored.Title, stored.Runs)
	}
	return nil
}

// failed is the status of a run that gave no result, or whose solver broke down.
const failed models.Status = "failed"

// A record is a run's file: the result of bilc solve, with one more key.
type record struct {
	resultfile.Headline
	Run    account         `json:"run"`
	Values json.RawMessage `json:"values"`
}

// An account is what only the parent of a run can know.
type account struct {
	Bilc       string  `json:"bilc"` // its version
	Seconds    float64 `json:"seconds"`
	CPUSeconds float64 `json:"cpu_seconds"`
	Error      string  `json:"error,omitempty"`
}

func (r *record) status() models.Status {
	if r.Run.Error != "" {
		return failed
	}
	return r.Status
}

// stopped says that a limit ended the run, so its time is too low.
func (r *record) stopped() bool { return r.status() == models.Feasible || r.status() == models.Unknown }

func (r *run) file() string { return runsFolder + "/" + r.name + ".json" }

// read returns nil for a run that is still to do. A file that a crash has cut short counts as none.
func (f *Folder) read(r *run) (*record, error) {
	text, err := os.ReadFile(filepath.Join(f.path, r.file()))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	} else if err != nil {
		return nil, err
	}
	return parseRecord(text), nil
}

func parseRecord(text []byte) *record {
	stored := &record{Headline: resultfile.NoHeadline()}
	if json.Unmarshal(text, stored) != nil || stored.Status == "" {
		return nil
	}
	return stored
}

// write adds the account to a result's own text, which keeps its order.
func (f *Folder) write(r *run, result []byte, a account) error {
	if parseRecord(result) == nil {
		result = fmt.Appendf(nil, `{"format": %d, "status": %q}`, resultfile.Format, failed)
	}
	extra, err := json.Marshal(a)
	if err != nil {
		return err
	}
	joined := slices.Concat(bytes.TrimSuffix(bytes.TrimSpace(result), []byte("}")), []byte(`, "run": `), extra, []byte("}"))
	return safefile.Write(filepath.Join(f.path, r.file()), func(w io.Writer) error {
		return resultfile.Encode(w, json.RawMessage(joined))
	})
}

// value follows keys into the solution, where an entry that is missing is 0.
func (r *record) value(keys []string) float64 {
	if !r.Verified {
		return math.NaN()
	}
	text := r.Values
	for _, key := range keys {
		var object map[string]json.RawMessage
		if json.Unmarshal(text, &object) != nil {
			return math.NaN()
		}
		text = object[key]
		if text == nil {
			return 0
		}
	}
	number := resultfile.Number(math.NaN())
	_ = json.Unmarshal(text, &number) // anything else stays unknown
	return float64(number)
}
