package export

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"bilc/internal/base/beyond"
	"bilc/internal/base/gauge"
	"bilc/internal/base/pieces"
	"bilc/internal/base/safefile"
	"bilc/internal/follower/oracle"
	"bilc/internal/format/mipfile"
	"bilc/models"
)

func writeFollowers(ctx context.Context, b *models.Bilevel, r Request, format mipfile.Format) (Report, error) {
	if len(b.Followers) == 0 {
		return Report{}, errors.New("the model has no follower; --form exact writes the model itself")
	}
	point, curved := make([]float64, len(b.Vars)), beyond.Linear(b)
	copy(point, pieces.Filled(b, r.Fix[:b.Leader.End]))
	var sizes *gauge.Gauge
	if curved {
		sizes = gauge.New(b)
	}
	var report Report
	folder := filepath.Dir(r.Path)
	err := safefile.WriteDir(folder, func(staging string) error {
		for f, name := range followerFiles(b, filepath.Base(r.Path)) {
			about := fmt.Sprintf("The problem of the follower %s in the bilevel model %s, with the leader's variables fixed: "+
				"the optimum of this file is the value of that follower's best answer.", b.Followers[f].Label, b.Name)
			var err error
			if path, finalPath := filepath.Join(staging, name), filepath.Join(folder, name); curved {
				err = report.writeConvexFollower(path, finalPath, b, sizes, f, pieces.Filled(b, r.Fix), about, format)
			} else {
				err = report.write(path, finalPath, headed(oracle.Problem(b, f, point), about), format)
			}
			if err := errors.Join(ctx.Err(), err); err != nil {
				return err
			}
		}
		return nil
	})
	return report, err
}

// followerFiles turns out.lp into out-advertiser-c1.lp and so on. The names differ even where case is ignored.
func followerFiles(b *models.Bilevel, base string) []string {
	ending := filepath.Ext(base)
	names, taken := make([]string, len(b.Followers)), map[string]bool{}
	for f, follower := range b.Followers {
		stem := strings.TrimSuffix(base, ending) + "-" + mipfile.FileName(follower.Label.String())
		names[f] = stem + ending
		for n := 2; taken[strings.ToLower(names[f])]; n++ {
			names[f] = fmt.Sprintf("%s_%d%s", stem, n, ending)
		}
		taken[strings.ToLower(names[f])] = true
	}
	return names
}
