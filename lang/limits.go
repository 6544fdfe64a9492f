package lang

// The largest files that are read.
const (
	MaxModelBytes = 16 << 20
	MaxJSONBytes  = 256 << 20
)

const (
	maxNesting         = 1000
	maxSubscripts      = 60 // and parts of a tuple
	maxTokens          = 2_000_000
	maxStatementTokens = 1_000_000 // the most that the grammar library will repeat
	maxChainDepth      = 50_000    // of expressions, through the definitions that they use
	maxJSONValues      = 20_000_000
)

func tooDeep(at Span) Diagnostic {
	return Errorf(at, "this is nested over the limit of %d deep", maxNesting).
		WithHint("give parts of it names, with param or let")
}

func tooLong(at Span, what string, limit int) Diagnostic {
	return Errorf(at, "this %s is over the limit of %d words and symbols", what, limit).
		WithHint("move its data to a data file")
}
