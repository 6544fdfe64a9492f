package solve

import (
	"context"
	"io"

	"bilc/backends"
	"bilc/internal/base/parallel"
	"bilc/internal/load"
	"bilc/internal/mip/highs"
	"bilc/models"
)

// Open is load.Open within the limits on time and memory, and with HiGHS to read an LP file.
// Notices about an installation go to the writer.
func Open(ctx context.Context, request load.Request, notices io.Writer) (*load.Model, error) {
	request.ReadLP = func(text string) (*models.MIP, []string, error) {
		if _, err := backends.Open(ctx, "highs", notices); err != nil {
			return nil, nil, err
		}
		library, err := highs.Find()
		if err != nil {
			return nil, nil, err
		}
		mip, warnings, err := library.Read(text, ".lp")
		if err != nil {
			return nil, nil, &models.Refusal{Message: err.Error(), Hint: "give a linear model in CPLEX's LP format, or an MPS file, whose faults bilc can place"}
		}
		return mip, warnings, nil
	}
	return parallel.Abandonable(ctx, func(ctx context.Context) (*load.Model, error) { return load.Open(ctx, request) })
}
