package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// checkOutput reports why the flag's path, if it has one, could not or should not be written.
func checkOutput(flag, path, inputPath string, extensions []string) error {
	if path == "" {
		return nil
	}
	if !slices.Contains(extensions, strings.ToLower(filepath.Ext(path))) {
		return fmt.Errorf("%s %s: the name must end in %s", flag, path, strings.Join(extensions, " or "))
	}
	existing, absent := os.Stat(path)
	if model, err := os.Stat(inputPath); err == nil && absent == nil && os.SameFile(existing, model) {
		return fmt.Errorf("%s %s would overwrite the input; choose another name", flag, path)
	}
	file, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE, 0o666)
	if err != nil {
		return fmt.Errorf("%s: %w", flag, err)
	}
	if err := file.Close(); err != nil || absent == nil {
		return err
	}
	return os.Remove(path)
}

func writeFile(path string, write func(*os.File) error) error {
	file, err := os.Create(path)
	if err != nil {
		return err
	}
	if err := cmp.Or(write(file), file.Close()); err != nil {
		return fmt.Errorf("writing %s: %w", path, err)
	}
	return nil
}
