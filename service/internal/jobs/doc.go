// Package jobs keeps durable solves in NATS JetStream, and runs them.
//
// A job's record, in a key-value bucket, is the truth about it, and changes only by
// compare-and-swap: that is why a job has one result however many workers touch it.
// Its ticket, in a work queue, brings a worker to it, and the ticket's lease is how a dead
// worker is noticed. Its journal, in a stream, holds its progress. Whatever is too large
// for these goes to an object store. docs/jobs.md has the format.
//
// Errors answer to status.Code.
package jobs
