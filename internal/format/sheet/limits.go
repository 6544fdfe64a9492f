package sheet

import (
	"context"
	"fmt"
)

// The limits on one file, folder or workbook. A refusal at any of them takes well under a gigabyte.
const (
	maxBytes    = 64 << 20  // on disk, and again as the text of all cells
	maxUnpacked = 256 << 20 // a workbook's XML
	maxToken    = 1 << 20   // one tag or text in it
	maxDepth    = 64        // of its elements
	maxCells    = 2_000_000 // that are not empty
	maxTables   = 2000

	// A spreadsheet's own limits.
	maxRows     = 1 << 20
	maxColumns  = 1 << 14
	maxCellText = 1<<15 - 1
)

// A budget counts what has been read from one source, and stops the reading at a limit.
type budget struct {
	ctx         context.Context
	cells, text int
}

func (b *budget) spend(text string) error {
	b.cells++
	b.text += len(text)
	switch {
	case b.cells > maxCells:
		return fmt.Errorf("the data is too large: the limit is %d cells that are not empty", maxCells)
	case b.text > maxBytes:
		return fmt.Errorf("the data is too large: the limit is %d MiB of text in cells", maxBytes>>20)
	case b.cells%4096 == 0:
		return b.ctx.Err()
	}
	return nil
}

// exhausted reports that there is no use in going on to the next table.
func (b *budget) exhausted() bool {
	return b.cells > maxCells || b.text > maxBytes || b.ctx.Err() != nil
}
