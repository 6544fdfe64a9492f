package setup

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/exec"
	"strings"
)

// An Offer is a way to install a solver with the system's package manager. It needs the user's consent.
type Offer struct {
	Solver   string // as --solver names it
	commands [][]string
}

// SystemOffer returns what Homebrew or apt-get can install, or nil on a machine with neither.
func SystemOffer(ctx context.Context) *Offer {
	if onPath("brew") {
		return &Offer{"highs", [][]string{{"brew", "install", "highs"}}}
	}
	if !onPath("apt-get") {
		return nil
	}
	const highsPackage, cbcPackage = "libhighs1", "coinor-cbc"
	switch {
	case aptHas(ctx, highsPackage):
		return &Offer{"highs", [][]string{aptGet("install", "-y", highsPackage)}}
	case aptHas(ctx, cbcPackage):
		return &Offer{"cbc", [][]string{aptGet("install", "-y", cbcPackage)}}
	}
	return &Offer{"cbc", [][]string{aptGet("update"), aptGet("install", "-y", cbcPackage)}}
}

// String is the offer as one line for a shell.
func (o *Offer) String() string {
	lines := make([]string, len(o.commands))
	for i, args := range o.commands {
		lines[i] = strings.Join(args, " ")
	}
	return strings.Join(lines, " && ")
}

// Run carries the offer out in bilc's own process group, where sudo can ask for a password.
func (o *Offer) Run(ctx context.Context, output io.Writer) error {
	for _, args := range o.commands {
		cmd := exec.CommandContext(ctx, args[0], args[1:]...)
		cmd.Stdout, cmd.Stderr = output, output
		cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) } // a kill could damage the package database
		if err := cmd.Run(); err != nil {
			return fmt.Errorf("%s: %w", strings.Join(args, " "), err)
		}
	}
	return nil
}

// Remedy names the one command that would give this machine a solver, or HiGHS if no other will do.
func Remedy(ctx context.Context, onlyHighs bool) string {
	if len(condaTools()) > 0 {
		return "run: bilc setup"
	}
	if offer := SystemOffer(ctx); offer != nil && (offer.Solver == "highs" || !onlyHighs) {
		return "run: " + offer.String()
	}
	return "install micromamba, mamba, conda or pixi, and then run: bilc setup"
}

func aptGet(args ...string) []string {
	args = append([]string{"apt-get"}, args...)
	if os.Geteuid() != 0 {
		return append([]string{"sudo"}, args...)
	}
	return args
}

func aptHas(ctx context.Context, name string) bool {
	description, err := exec.CommandContext(ctx, "apt-cache", "show", name).Output()
	return err == nil && len(description) > 0
}

func onPath(name string) bool {
	_, err := exec.LookPath(name)
	return err == nil
}
