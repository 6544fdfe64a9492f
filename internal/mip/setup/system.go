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
	commands []string
}

// SystemOffer returns what Homebrew or apt-get can install, or nil on a machine with neither.
func SystemOffer(ctx context.Context) *Offer {
	const highsPackage, cbcPackage = "libhighs1", "coinor-cbc"
	aptGet := "sudo apt-get"
	if os.Geteuid() == 0 {
		aptGet = "apt-get"
	}
	switch {
	case onPath("brew"):
		return &Offer{"highs", []string{"brew install highs"}}
	case !onPath("apt-get"):
		return nil
	case aptHas(ctx, highsPackage):
		return &Offer{"highs", []string{aptGet + " install -y " + highsPackage}}
	case aptHas(ctx, cbcPackage):
		return &Offer{"cbc", []string{aptGet + " install -y " + cbcPackage}}
	}
	return &Offer{"cbc", []string{aptGet + " update", aptGet + " install -y " + cbcPackage}}
}

// String is the offer as one line for a shell.
func (o *Offer) String() string { return strings.Join(o.commands, " && ") }

// Run carries the offer out in bilc's own process group, where sudo can ask for a password.
func (o *Offer) Run(ctx context.Context, output io.Writer) error {
	for _, command := range o.commands {
		args := strings.Fields(command)
		cmd := exec.CommandContext(ctx, args[0], args[1:]...)
		cmd.Stdout, cmd.Stderr = output, output
		cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) } // a kill could damage the package database
		if err := cmd.Run(); err != nil {
			return fmt.Errorf("%s: %w", command, err)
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

func aptHas(ctx context.Context, name string) bool {
	description, err := exec.CommandContext(ctx, "apt-cache", "show", name).Output()
	return err == nil && len(description) > 0
}

func onPath(name string) bool {
	_, err := exec.LookPath(name)
	return err == nil
}
