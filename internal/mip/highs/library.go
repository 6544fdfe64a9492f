// Package highs finds and calls the HiGHS library, through its C API and without cgo.
package highs

import (
	"fmt"
	"strings"

	"bilc/internal/mip/engine"

	"github.com/ebitengine/purego"
)

// A Library is a loaded copy of HiGHS.
type Library struct {
	Path    string
	Version string
	// FaultyPresolve says that every solve must have presolve off.
	FaultyPresolve bool
	handle         uintptr
	api
}

// An instance is a pointer to a C++ Highs object.
type instance uintptr

// api holds the functions of highs_c_api.h. A slice is passed as a pointer to its first element.
type api struct {
	create         func() instance
	destroy        func(instance)
	resetScheduler func(blocking int32)

	setBool      func(h instance, option string, value int32) int32
	setInt       func(h instance, option string, value int32) int32
	setDouble    func(h instance, option string, value float64) int32
	setString    func(h instance, option, value string) int32
	resetOptions func(instance) int32

	passMip func(h instance, columns, rows, entries, format, sense int32, offset float64,
		cost, lower, upper, rowLower, rowUpper []float64, start, index []int32, value []float64, integer []int32) int32
	addColumn       func(h instance, cost, lower, upper float64, entries int32, index []int32, value []float64) int32
	addRows         func(h instance, rows int32, lower, upper []float64, entries int32, start, index []int32, value []float64) int32
	changeType      func(h instance, column, integer int32) int32
	changeBounds    func(h instance, n int32, columns []int32, lower, upper []float64) int32
	changeRowBounds func(h instance, n int32, rows []int32, lower, upper []float64) int32
	changeCosts     func(h instance, n int32, columns []int32, cost []float64) int32
	changeOffset    func(h instance, offset float64) int32
	setSolution     func(h instance, values, activities, reducedCosts, duals []float64) int32

	setCallback   func(h instance, callback, data uintptr) int32
	startCallback func(h instance, kind int32) int32
	stopCallback  func(h instance, kind int32) int32
	callbackItem  func(report uintptr, name string) *float64

	run         func(instance) int32
	clearSolver func(instance) int32
	runTime     func(instance) float64
	modelStatus func(instance) int32
	intInfo     func(h instance, name string, value *int32) int32
	doubleInfo  func(h instance, name string, value *float64) int32
	getSolution func(h instance, values, reducedCosts, activities, duals []float64) int32
}

// Constants of highs_c_api.h.
const (
	callFailed    = -1
	rowWise       = 2
	pointFeasible = 2

	statusOptimal        = 7
	statusInfeasible     = 8
	statusNoOptimum      = 9
	statusUnbounded      = 10
	statusTimeLimit      = 13
	statusIterationLimit = 14
	statusSolutionLimit  = 16
	statusInterrupt      = 17

	onSimplexInterrupt  = 1
	onImprovingSolution = 4
	onMIPInterrupt      = 6
)

// oldestMinor is the first release 1.x with every call and callback that is used here.
const oldestMinor = 8

// HasFaultyPresolve reports whether a version's presolve can cut off the optimum, and still call the rest
// optimal. That of 1.14 can: see the issues 2957 and 3043 of HiGHS.
func HasFaultyPresolve(version string) bool { return strings.HasPrefix(version+".", "1.14.") }

// FaultyRules are the bits of the option presolve_rule_off that are always set. In 1.15, enumeration after a doubleton
// equation can make an integer fractional, and the optimum is then lost.
const FaultyRules = 1 << 16

// PresolveNote tells the user of such a version why it is slow.
const PresolveNote = "HiGHS 1.14 has a fault in its presolve that gives wrong optima, so it runs with presolve off, which is slower"

// load opens the library at a path, or of a name that the system's loader knows.
func load(path string) (*Library, error) {
	handle, err := openLibrary(target(path))
	if err != nil {
		return nil, err
	}
	l := &Library{Path: path, handle: handle}
	if err := l.checkVersion(); err != nil {
		return nil, err
	}
	return l, l.bindAll()
}

// Name is "highs" and the version.
func (l *Library) Name() string { return "highs " + l.Version }

// Start returns a session that keeps its model, and an LP's basis, from one solve to the next.
func (l *Library) Start() engine.Session { return &Session{lib: l} }

// A binding pairs a C function's name with a pointer to the Go variable that will call it.
type binding struct {
	name     string
	function any
}

func (l *Library) bind(bindings ...binding) error {
	for _, b := range bindings {
		address, err := findSymbol(l.handle, b.name)
		if err != nil {
			return fmt.Errorf("%s is not HiGHS 1.%d or later: it has no %s", l.Path, oldestMinor, b.name)
		}
		purego.RegisterFunc(b.function, address)
	}
	return nil
}

func (l *Library) checkVersion() error {
	var major, minor, patch func() int32
	var intSize func(instance) int32
	err := l.bind(binding{"Highs_versionMajor", &major}, binding{"Highs_versionMinor", &minor},
		binding{"Highs_versionPatch", &patch}, binding{"Highs_getSizeofHighsInt", &intSize})
	if err != nil {
		return err
	}
	l.Version = fmt.Sprintf("%d.%d.%d", major(), minor(), patch())
	l.FaultyPresolve = HasFaultyPresolve(l.Version)
	if major() != 1 || minor() < oldestMinor {
		return fmt.Errorf("%s is HiGHS %s, and bilc needs 1.%d or a later 1.x", l.Path, l.Version, oldestMinor)
	}
	if size := intSize(0); size != 4 {
		return fmt.Errorf("%s was built with %d-bit integers, and bilc needs 32", l.Path, 8*size)
	}
	return nil
}

func (l *Library) bindAll() error {
	return l.bind([]binding{
		{"Highs_create", &l.create},
		{"Highs_destroy", &l.destroy},
		{"Highs_resetGlobalScheduler", &l.resetScheduler},
		{"Highs_setBoolOptionValue", &l.setBool},
		{"Highs_setIntOptionValue", &l.setInt},
		{"Highs_setDoubleOptionValue", &l.setDouble},
		{"Highs_setStringOptionValue", &l.setString},
		{"Highs_resetOptions", &l.resetOptions},
		{"Highs_passMip", &l.passMip},
		{"Highs_addCol", &l.addColumn},
		{"Highs_addRows", &l.addRows},
		{"Highs_changeColIntegrality", &l.changeType},
		{"Highs_changeColsBoundsBySet", &l.changeBounds},
		{"Highs_changeRowsBoundsBySet", &l.changeRowBounds},
		{"Highs_changeColsCostBySet", &l.changeCosts},
		{"Highs_changeObjectiveOffset", &l.changeOffset},
		{"Highs_setSolution", &l.setSolution},
		{"Highs_setCallback", &l.setCallback},
		{"Highs_startCallback", &l.startCallback},
		{"Highs_stopCallback", &l.stopCallback},
		{"Highs_getCallbackDataOutItem", &l.callbackItem},
		{"Highs_run", &l.run},
		{"Highs_clearSolver", &l.clearSolver},
		{"Highs_getRunTime", &l.runTime},
		{"Highs_getModelStatus", &l.modelStatus},
		{"Highs_getIntInfoValue", &l.intInfo},
		{"Highs_getDoubleInfoValue", &l.doubleInfo},
		{"Highs_getSolution", &l.getSolution},
	}...)
}
