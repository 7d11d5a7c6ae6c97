//go:build unix

package main

import (
	"bufio"
	"bytes"
	_ "embed"
	"encoding/binary"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

//go:embed testdata/peers.c
var peersSource string

// peers runs the C driver, with OpenBLAS on one thread.
type peers struct {
	dir      string
	coreType string // which kernels OpenBLAS takes; empty leaves the choice to it
}

func (p *peers) compile() error {
	gcc := exec.Command("gcc", "-O2", "-I/usr/include/suitesparse", "-o", filepath.Join(p.dir, "peers"), "-xc", "-",
		"-lcholmod", "-ldmumps_seq", "-lopenblas", "-lm")
	gcc.Stdin, gcc.Stderr = strings.NewReader(peersSource), os.Stderr
	if err := gcc.Run(); err != nil {
		return fmt.Errorf("compiling the peers' driver (are libsuitesparse-dev, libmumps-seq-dev and libopenblas-dev installed?): %w", err)
	}
	return nil
}

// peer is a running driver that has analysed its matrix.
type peer struct {
	setting                string
	analysis, flops, bytes float64

	command *exec.Cmd
	in      io.WriteCloser
	out     *bufio.Reader
}

func (p *peers) start(args ...string) (*peer, error) {
	command := exec.Command(filepath.Join(p.dir, "peers"), args...)
	command.Env = append(os.Environ(), "OPENBLAS_NUM_THREADS=1", "OMP_NUM_THREADS=1", "OMP_THREAD_LIMIT=1", "SCOTCH_PTHREAD_NUMBER=1",
		// Keeping freed memory spares the peers a page fault for each page of their factors.
		"MALLOC_MMAP_MAX_=0", "MALLOC_TRIM_THRESHOLD_=100000000000")
	if p.coreType != "" {
		command.Env = append(command.Env, "OPENBLAS_CORETYPE="+p.coreType)
	}
	return launch(command, args[0])
}

func launch(command *exec.Cmd, name string) (*peer, error) {
	command.Stderr = os.Stderr
	in, err := command.StdinPipe()
	if err != nil {
		return nil, err
	}
	out, err := command.StdoutPipe()
	if err != nil {
		return nil, err
	}
	if err := command.Start(); err != nil {
		return nil, err
	}
	r := &peer{command: command, in: in, out: bufio.NewReader(out)}
	if _, err := fmt.Fscan(r.out, &r.analysis, &r.flops); err != nil {
		r.stop()
		return nil, fmt.Errorf("%s did not start: %w", name, err)
	}
	setting, err := r.out.ReadString('\n')
	r.setting = strings.TrimSpace(setting)
	return r, err
}

// save writes a system for a driver to read.
func (p *peers) save(s system) (path string, err error) {
	var file bytes.Buffer
	for _, part := range []any{int32(s.Cols), s.ColStart, s.RowIndex, s.Values, s.rhs()} {
		if err := binary.Write(&file, binary.NativeEndian, part); err != nil {
			return "", err
		}
	}
	path = filepath.Join(p.dir, "matrix")
	return path, os.WriteFile(path, file.Bytes(), 0o600)
}

func (p *peers) startOn(s system) (*peer, error) {
	path, err := p.save(s)
	if err != nil {
		return nil, err
	}
	if s.definite() {
		return p.start("cholmod", path)
	}
	return p.start("mumps", path)
}

func (p *peer) run() (r round, err error) {
	if _, err = fmt.Fprintln(p.in); err == nil {
		_, err = fmt.Fscan(p.out, &r.factorize, &r.solve, &r.error, &p.bytes)
	}
	return r, err
}

func (p *peer) stop() {
	_ = p.in.Close()
	_ = p.command.Wait() // a failure has already shown as missing output
}
