package setup

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"bilc/internal/mip/highs"
	"bilc/internal/mip/program"
)

// An Entry says whether a solver is on this machine.
type Entry struct {
	Name    string `json:"name"`
	Found   bool   `json:"found"`
	Version string `json:"version,omitempty"`
	Path    string `json:"path,omitempty"`
	// Remedy says how to get a solver that wasn't found.
	Remedy string `json:"remedy,omitempty"`
	Note   string `json:"note,omitempty"`
}

// Survey looks for every solver, and installs nothing.
func Survey(ctx context.Context) []Entry {
	var entries []Entry
	switch library, err := highs.Find(); {
	case err == nil:
		entries = append(entries, libraryEntry(library))
	case errors.Is(err, highs.ErrNotFound):
		entries = append(entries, Entry{Name: "highs", Remedy: Remedy(ctx, true)})
	default:
		entries = append(entries, Entry{Name: "highs", Remedy: "BILC_HIGHS names no usable library: correct it, or unset it"})
	}
	for _, driver := range program.Drivers() {
		entry := Entry{Name: driver.Name, Remedy: fmt.Sprintf("%s, or set %s to the path of %s", driver.Source, driver.Variable(), driver.Command)}
		if found, err := driver.Find(ctx, io.Discard); err == nil {
			entry = programEntry(found)
		}
		if driver.Untried {
			entry.Note = "driver " + program.UntriedLabel
		}
		entries = append(entries, entry)
	}
	return entries
}

func libraryEntry(l *highs.Library) Entry {
	entry := Entry{Name: "highs", Found: true, Version: l.Version, Path: l.Path, Note: "in-process"}
	if l.FaultyPresolve {
		entry.Note += "; " + highs.PresolveNote
	}
	return entry
}

func programEntry(p *program.Program) Entry {
	entry := Entry{Name: p.Driver.Name, Found: true, Version: p.Version, Path: p.Path}
	if p.HasFaultyPresolve() {
		entry.Note = highs.PresolveNote
	}
	return entry
}

// Library finds HiGHS. If that is missing and may be installed, it goes into bilc's cache.
// The error is a highs.ErrNotFound unless BILC_HIGHS is wrong.
func Library(ctx context.Context, notices io.Writer, mayInstall bool) (*highs.Library, error) {
	library, missing := highs.Find()
	if !mayInstall || !errors.Is(missing, highs.ErrNotFound) {
		return library, missing
	}
	library, err := install(ctx, notices)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fmt.Errorf("%w, and %w", missing, err))
	}
	return library, nil
}

// Ensure returns the solver that a solve will use, after doing what it can to make that HiGHS. It
// installs into bilc's cache unasked, and outside it only if agree says so.
func Ensure(ctx context.Context, notices io.Writer, agree func(*Offer) bool) (Entry, error) {
	library, err := Library(ctx, notices, true)
	if err == nil && library.FaultyPresolve && os.Getenv("BILC_HIGHS") == "" {
		if sound, failure := install(ctx, notices); failure == nil {
			library = sound
		} else {
			fmt.Fprintf(notices, "note: %s, and %v\n", highs.PresolveNote, failure)
		}
	}
	if err == nil {
		return libraryEntry(library), nil
	}
	if !errors.Is(err, highs.ErrNotFound) {
		return Entry{}, err
	}
	fmt.Fprintln(notices, "note:", err)
	fallback, offer := program.First(ctx, io.Discard), SystemOffer(ctx)
	if offer != nil && (offer.Solver == "highs" || fallback == nil) && agree(offer) {
		if err := offer.Run(ctx, notices); err != nil {
			return Entry{}, err
		}
		if library, err := highs.Find(); err == nil {
			return libraryEntry(library), nil
		}
		fallback = program.First(ctx, io.Discard)
	}
	switch {
	case fallback != nil:
		return programEntry(fallback), nil
	case offer != nil:
		return Entry{}, fmt.Errorf("no solver was installed\n  hint: run: %s", offer)
	}
	return Entry{}, fmt.Errorf("no solver was installed\n  hint: %s", Remedy(ctx, false))
}
