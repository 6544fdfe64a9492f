package main

import (
	"os"

	"golang.org/x/sys/windows"
)

// enableEscapes asks a console to interpret escape sequences, which older ones can't.
func enableEscapes(file *os.File) bool {
	console := windows.Handle(file.Fd())
	var mode uint32
	return windows.GetConsoleMode(console, &mode) == nil &&
		windows.SetConsoleMode(console, mode|windows.ENABLE_VIRTUAL_TERMINAL_PROCESSING) == nil
}
