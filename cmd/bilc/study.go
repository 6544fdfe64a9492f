package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"bilc/internal/app/study"
)

func init() { register(groupResearch, newStudyCommand) }

type studyFlags struct {
	output string
	dryRun bool
	study.Options
}

func newStudyCommand() *cobra.Command {
	var f studyFlags
	cmd := &cobra.Command{
		Use:   "study PLAN --output DIR",
		Short: "Run a plan of many solves, and sum them up in tables and plots",
		Long: `Run a plan of many solves, and sum them up in tables and plots.
A study that was stopped resumes when the same command is run again.

A plan is a TOML file:
  model = "mpatron.bilevel"
  fix = "card.xlsx"          # optional: set this card beside the best one in each case
  [generate]                 # or: data = ["june.xlsx", "july.xlsx"]
  class = "base"
  seeds = "1-10"
  [[sweep]]
  generate = "clients"       # or: set = "need[c1]", or: scale = "rival_price"
  values = [9, 6, 12]
  [[solve]]
  algorithms = ["auto", "a1"]
  time-limit = 60`,
		Example: `  bilc study examples/studies/thesis.toml --output thesis
  parallel bilc study plan.toml --output out --jobs 1 --shard {}/4 ::: 1 2 3 4; bilc study plan.toml --output out`,
		Args: arguments("PLAN"),
		RunE: func(cmd *cobra.Command, args []string) error { return f.run(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVarP(&f.output, "output", "o", "", "keep the results in the folder `DIR`")
	flags.Var(shardFlag{&f.Shard}, "shard", "do only share `I/N` of the runs, counted from 1; a last run without it merges the shares")
	flags.Var(count{&f.Jobs}, "jobs", "do `N` runs at a time (default: enough for all cores)")
	flags.BoolVar(&f.RetryFailed, "retry-failed", false, "do again the runs that failed")
	flags.BoolVar(&f.dryRun, "dry-run", false, "check the plan and count its runs")
	return cmd
}

func (f *studyFlags) run(cmd *cobra.Command, path string) error {
	if f.output == "" && !f.dryRun {
		return usageErrorf("--output DIR is missing")
	}
	plan, err := study.ReadPlan(path, study.Names{Algorithms: algorithmNames, Solvers: solverNames})
	if err != nil {
		return err
	}
	prepared, err := plan.Prepare(cmd.Context())
	if err != nil {
		return err
	}
	stderr := cmd.ErrOrStderr()
	printDiagnostics(stderr, prepared.Warnings)
	for _, name := range prepared.Solvers() {
		if _, err := openSolver(cmd, name); err != nil {
			return err
		}
	}
	if f.dryRun {
		_, err := fmt.Fprintln(cmd.OutOrStdout(), prepared.Size(f.Shard))
		return err
	}
	folder, err := prepared.Open(f.output)
	if err != nil {
		return err
	}
	progress, err := f.work(cmd.Context(), folder, stderr)
	if err != nil {
		return err
	}
	if f.Shard.Count > 0 {
		fmt.Fprintf(stderr, "Shard %s is done. Once all are, run the same command without --shard for the summary.\n", shardFlag{&f.Shard})
	} else if err := printSummary(cmd, folder); err != nil {
		return err
	}
	if progress.Failed > 0 {
		return fmt.Errorf("%d of %d runs failed: the summary says why, and --retry-failed does them again", progress.Failed, progress.Total)
	}
	return nil
}

func (f *studyFlags) work(ctx context.Context, folder *study.Folder, stderr io.Writer) (progress study.Progress, err error) {
	f.Program, err = os.Executable()
	if err != nil {
		return progress, err
	}
	bar := &studyBar{w: stderr, live: isTerminal(stderr), start: time.Now()}
	f.Version, f.OnProgress = version(), bar.show
	progress, err = folder.Work(ctx, f.Options)
	if bar.live {
		fmt.Fprintln(stderr)
	}
	if ctx.Err() != nil {
		fmt.Fprintf(stderr, "%d of %d runs are kept. Run the same command to resume.\n", progress.Done, progress.Total)
		return progress, ctx.Err()
	}
	return progress, err
}

func printSummary(cmd *cobra.Command, folder *study.Folder) error {
	summary, err := folder.Summarise()
	if err != nil {
		return err
	}
	if _, err := fmt.Fprintf(cmd.OutOrStdout(), "%sWrote %s\n", summary.Text, strings.Join(summary.Files, ", ")); err != nil {
		return err
	}
	if len(summary.Contradictions) > 0 {
		return errors.New("two proofs disagree:\n  " + strings.Join(summary.Contradictions, "\n  "))
	}
	return nil
}

// A studyBar redraws one line on a terminal, and elsewhere prints a line now and then.
type studyBar struct {
	w            io.Writer
	live         bool
	start, shown time.Time
}

func (b *studyBar) show(p study.Progress) {
	const width, pause = 24, 10 * time.Second
	if p.Done == p.Before && p.Before > 0 {
		fmt.Fprintf(b.w, "Resuming: %d of %d runs are already done.\n", p.Before, p.Total)
	}
	if !b.live && p.Done < p.Total && time.Since(b.shown) < pause {
		return
	}
	b.shown = time.Now()
	line := fmt.Sprintf("%d of %d runs", p.Done, p.Total)
	if p.Stopped > 0 {
		line += fmt.Sprintf(", %d stopped", p.Stopped)
	}
	if p.Failed > 0 {
		line += fmt.Sprintf(", %d failed", p.Failed)
	}
	if fresh := p.Done - p.Before; fresh > 0 && p.Done < p.Total {
		left := time.Duration(float64(time.Since(b.start)) * float64(p.Total-p.Done) / float64(fresh))
		line += fmt.Sprintf(", about %s left", left.Round(time.Second))
	}
	if !b.live {
		fmt.Fprintln(b.w, line)
		return
	}
	filled := width * p.Done / max(p.Total, 1)
	fmt.Fprintf(b.w, "\r%s%s %s\x1b[K", strings.Repeat("█", filled), strings.Repeat("░", width-filled), line)
}

// A shardFlag is a flag's value of the form I/N.
type shardFlag struct{ *study.Shard }

func (s shardFlag) Type() string { return "shard" }

func (s shardFlag) String() string {
	if s.Count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.Index, s.Count)
}

func (s shardFlag) Set(text string) error {
	before, after, _ := strings.Cut(text, "/")
	index, err1 := strconv.Atoi(before)
	count, err2 := strconv.Atoi(after)
	if err1 != nil || err2 != nil || index < 1 || index > count {
		return errors.New("give I/N with I from 1 to N, such as 2/8")
	}
	*s.Shard = study.Shard{Index: index, Count: count}
	return nil
}
