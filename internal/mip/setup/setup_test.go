package setup

import (
	"io"
	"strings"
	"testing"
)

// The command's tests play whole installations. These are the cases that need no machine of their own.

func TestAWrongNameIsNeverMendedByInstalling(t *testing.T) {
	t.Setenv("BILC_HIGHS", t.TempDir())
	var notices strings.Builder
	if _, err := Library(t.Context(), &notices, true); err == nil || !strings.Contains(err.Error(), "BILC_HIGHS") || notices.Len() > 0 {
		t.Errorf("got %v, with the notices %q", err, &notices)
	}
}

func TestAMachineWithNoToolsIsToldWhatToInstall(t *testing.T) {
	for _, name := range []string{"PATH", "MAMBA_EXE", "CONDA_EXE"} {
		t.Setenv(name, "")
	}
	if _, err := install(t.Context(), io.Discard); err == nil || !strings.HasPrefix(Remedy(t.Context(), false), "install micromamba") {
		t.Errorf("got %v, and the remedy %q", err, Remedy(t.Context(), false))
	}
}
