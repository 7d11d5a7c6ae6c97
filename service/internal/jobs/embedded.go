package jobs

import (
	"errors"
	"fmt"
	"log/slog"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/nats-io/nats-server/v2/server"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/saddle/saddle/internal/api/limit"
)

// JetStream shuts down on a write that meets a full disk, so writes stop short of that.
// New jobs are refused first, which leaves room for those already promised to finish.
const (
	roomToSubmit = 64 << 20
	roomToRun    = 16 << 20
	roomToRecord = 1 << 20 // that a job has ended
)

// embedded is a NATS server inside this process, which opens no port.
type embedded struct {
	*server.Server
	dir       string
	lock      *os.File
	freeBytes func(dir string) (int64, error)
}

func startEmbedded(dir string, log *slog.Logger) (*embedded, error) {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return nil, err
	}
	lock, err := os.OpenFile(filepath.Join(dir, "lock"), os.O_CREATE|os.O_RDWR, 0o600)
	if err != nil {
		return nil, err
	}
	if err := lockFile(lock); err != nil {
		lock.Close()
		return nil, fmt.Errorf("%s is in use by another server (%w); give each its own folder, or share jobs through --nats", dir, err)
	}
	e := &embedded{dir: dir, lock: lock, freeBytes: freeBytes}
	e.Server, err = server.NewServer(&server.Options{
		ServerName: "saddle", DontListen: true, NoSigs: true,
		JetStream: true, StoreDir: dir, SyncAlways: true,
		JetStreamMaxStore: 1 << 60, // checkRoom looks at the disk as it is, not as it was at the start
	})
	if err != nil {
		lock.Close()
		return nil, err
	}
	logger := &serverLog{log: log}
	e.SetLogger(logger, false, false)
	e.Start() // returns once the store is recovered
	if fatal := logger.fatal.Load(); fatal != nil {
		e.close()
		return nil, errors.New(*fatal)
	}
	return e, nil
}

func (e *embedded) close() {
	e.Shutdown()
	e.WaitForShutdown()
	e.lock.Close()
}

// checkRoom refuses to write size bytes unless spare would remain. A cluster, for which e is nil, has limits of its own.
func (e *embedded) checkRoom(size int, spare int64) error {
	if e == nil {
		return nil
	}
	if free, err := e.freeBytes(e.dir); err == nil && free < int64(size)+spare {
		return status.Errorf(codes.ResourceExhausted, "the disk of the job store is full: %v is free and %v is needed; delete jobs or make room (--data)",
			limit.Bytes(free), limit.Bytes(int64(size)+spare))
	}
	return nil
}

// serverLog passes on what the NATS server has to complain of.
type serverLog struct {
	log   *slog.Logger
	fatal atomic.Pointer[string]
}

func (*serverLog) Noticef(string, ...any) {}
func (*serverLog) Debugf(string, ...any)  {}
func (*serverLog) Tracef(string, ...any)  {}

func (l *serverLog) Warnf(format string, args ...any) {
	l.log.Warn("job store", "detail", fmt.Sprintf(format, args...))
}

func (l *serverLog) Errorf(format string, args ...any) {
	l.log.Error("job store", "detail", fmt.Sprintf(format, args...))
}

func (l *serverLog) Fatalf(format string, args ...any) {
	l.fatal.Store(new(fmt.Sprintf(format, args...)))
	l.Errorf(format, args...)
}
