package lang

// A Schema lists a model's sets and parameters, in the order of the text. Data is read against it.
type Schema []*Input

// An Input describes one declared set or parameter.
type Input struct {
	Name  string
	Span  Span // of the name in its declaration
	IsSet bool
	// Index has one Axis for each subscript; a set of pairs in the brackets gives two.
	Index []Axis
	// Parts is for a set only, and has one Axis for each part of a member.
	Parts []Axis
	// Symbolic marks a parameter whose values are members of a set.
	Symbolic bool
	// Defined marks what the model defines with "=", for which data is an error.
	Defined    bool
	HasDefault bool

	// Members lists those of a set that the model writes out, as a range of numbers or in braces.
	Members []string

	holdsText bool // its definition has a string in it
}

// An Axis is what one subscript, or one part of a set's members, runs over.
type Axis struct {
	Set    string   // the set's name; "" for a set written out in place, such as 1..7
	Within []string // the sets known to hold it, nearest first: for a part of Roads, Nodes
	Binder string   // the name that the declaration binds to it, if any
}

// Find returns the input with exactly this name, or nil.
func (s Schema) Find(name string) *Input {
	for _, input := range s {
		if input.Name == name {
			return input
		}
	}
	return nil
}

// A Dataset is the content of one source of data: a file, a folder or a workbook.
// Several of its tables may serve one input, but no key may come twice.
// Where datasets are laid over each other, the later one's entries win.
type Dataset []Table

// A Table gives values to one set or parameter, as Entries or else as nested JSON.
// Its keys, repeats and values are checked when the model is compiled.
type Table struct {
	Name    string // exactly as declared
	Place   Place  // of its heading
	Entries []Entry
	Nested  JSON
	// Implied marks the members of a plain set taken from the index of a table of parameters.
	// They count only where no table lists the set, and then only those of the first such table.
	Implied bool
	// Override lets the entries change a parameter that the model writes out as a literal.
	Override bool
	// Scale makes each entry a factor for the numbers given so far: all of them, if it has no key.
	Scale bool
	// Fold is set where each key's last subscript is a heading, as across the top of a matrix.
	// A heading that is no member stands for the only one that folds to the same text.
	Fold func(string) string
}

// An Entry is one value of a parameter, or one member of a set.
//
// A member is known by its text. It is an integer if it is written as one plainly:
// 15 and -3 are, but 007 and 1.0 are not.
type Entry struct {
	// Key holds the subscripts. For a set, the parts of the member follow them, and subscripts
	// alone stand for an empty set; so does an index that has no entry in any table.
	Key    []string
	Number float64 // a numeric parameter's value
	Member string  // a symbolic parameter's value
	Blank  bool    // there is no value: the entry only shows a place to fill in
	Place  Place   // of the value, or of a set's member
}
