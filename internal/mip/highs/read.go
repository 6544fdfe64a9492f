package highs

import "fmt"

// ReadFile has HiGHS read an LP or MPS file and then forget it. Benchmarks hold bilc's writers to its speed.
func (l *Library) ReadFile(path string) error {
	var read func(instance, string) int32
	if err := l.bind(binding{"Highs_readModel", &read}); err != nil {
		return err
	}
	h := l.create()
	defer l.destroy(h)
	l.setBool(h, "output_flag", 0)
	if read(h, path) == callFailed {
		return fmt.Errorf("HiGHS can't read %s", path)
	}
	return nil
}
