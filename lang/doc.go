// Package lang reads the .bilevel language: text to a checked tree, JSON to data, and faults in
// either to diagnostics. It knows nothing of sets' members or of solvers.
package lang
