package jobs

import (
	"cmp"
	"errors"
	"net/http"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// JetStream's errors, from errors.json in nats-server.
const (
	accountFull      jetstream.ErrorCode = 10002
	noPeers          jetstream.ErrorCode = 10005
	noLeader         jetstream.ErrorCode = 10008
	consumerInUse    jetstream.ErrorCode = 10013
	serverFull       jetstream.ErrorCode = 10023
	tooManyConsumers jetstream.ErrorCode = 10026
	tooManyStreams   jetstream.ErrorCode = 10027
	memoryFull       jetstream.ErrorCode = 10028
	storageFull      jetstream.ErrorCode = 10047
	invalidStream    jetstream.ErrorCode = 10052
	messageTooLarge  jetstream.ErrorCode = 10054
	streamInUse      jetstream.ErrorCode = 10058
	subjectsOverlap  jetstream.ErrorCode = 10065
	notClustered     jetstream.ErrorCode = 10074
	storeFailed      jetstream.ErrorCode = 10077
	purgeRefused     jetstream.ErrorCode = 10110
	needsMaxBytes    jetstream.ErrorCode = 10113
	noTier           jetstream.ErrorCode = 10120
	ackPendingLimit  jetstream.ErrorCode = 10121
	streamMoving     jetstream.ErrorCode = 10124
	consumerExists   jetstream.ErrorCode = 10148
	membersChanging  jetstream.ErrorCode = 10202
	streamChanging   jetstream.ErrorCode = 10226
)

// cures are for refusals that last until an operator acts.
var cures = map[jetstream.ErrorCode]string{
	notClustered:     "give --nats-replicas 1, or the URL of a cluster",
	noTier:           "give --nats-replicas a number for which the account has limits",
	tooManyStreams:   "raise the account's max_streams, of which saddle takes five",
	tooManyConsumers: "raise the account's max_consumers",
	ackPendingLimit:  "raise max_ack_pending to the slots of all workers or more",
	needsMaxBytes:    "turn off the account's max_bytes_required, if only while saddle first starts",
	messageTooLarge:  "leave max_msg_size unset on saddle's streams",
	subjectsOverlap:  "another stream takes saddle's subjects, so give saddle an account of its own",
	invalidStream:    checkSettings,
}

const checkSettings = "check the limits of the account, and the settings of saddle's streams"

func errorCode(err error) jetstream.ErrorCode {
	if fault, ok := errors.AsType[*jetstream.APIError](err); ok {
		return fault.ErrorCode
	}
	return 0
}

func isConflict(err error) bool {
	code := errorCode(err)
	return code == jetstream.JSErrCodeStreamWrongLastSequence || code == jetstream.JSErrCodeStreamWrongLastSequenceConstant
}

// isFinal reports whether err is nil or has a status.
func isFinal(err error) bool {
	_, final := status.FromError(err)
	return final
}

// isOutage tells silence, or the want of a leader, from an answer.
func isOutage(err error) bool { return errorCode(err) == 0 || errorCode(err) == noLeader }

// explain gives a status to the errors of JetStream that no retry will cure.
func explain(err error) error {
	if errors.Is(err, nats.ErrMaxPayload) {
		return status.Error(codes.FailedPrecondition, "the NATS server's max_payload is too small; leave it at 1MB or more")
	}
	fault, ok := errors.AsType[*jetstream.APIError](err)
	if !ok || isConflict(err) {
		return err
	}
	says := func(words string) bool { return strings.Contains(fault.Description, words) }
	switch code := fault.ErrorCode; {
	case code == accountFull, code == serverFull, code == memoryFull, code == storageFull, code == storeFailed && (says("maximum") || says("no space")):
		return status.Errorf(codes.ResourceExhausted, "the job store is full (%s); delete jobs or give NATS more room", fault.Description)
	case code == noPeers, code == consumerInUse, code == streamInUse, code == streamMoving, code == consumerExists, code == membersChanging, code == streamChanging:
		return err // a bad request only until a node comes back or another process is done
	case fault.Code == http.StatusBadRequest, cures[code] != "", code == purgeRefused && says("not permitted"):
		return status.Errorf(codes.FailedPrecondition, "NATS refuses: %s (error %d); %s", fault.Description, code, cmp.Or(cures[code], checkSettings))
	}
	return err
}

// giveUp names the likely cause of an error that outlasted every retry.
func (s *Store) giveUp(err error) error {
	advice := "the log of NATS may say why"
	switch code, last := errorCode(err), s.conn.LastError(); {
	case code == noPeers:
		advice = "start more nodes, or give a smaller --nats-replicas"
	case code == jetstream.JSErrCodeStreamNotFound:
		advice = "a stream of saddle's was deleted; restore it, or restart a server to begin it afresh"
	case code == jetstream.JSErrCodeJetStreamNotEnabled || code == jetstream.JSErrCodeJetStreamNotEnabledForAccount:
		advice = "turn JetStream on, for the server and for the account"
	case code == 0 && errors.Is(last, nats.ErrPermissionViolation):
		err, advice = last, "let saddle's user publish and subscribe to every subject of its account"
	case isOutage(err):
		return status.Errorf(codes.Unavailable, "the job store does not answer (%v); check that JetStream is on and has a quorum, and try again", err)
	}
	return status.Errorf(codes.Unavailable, "the job store refuses (%v); %s", err, advice)
}
