package gateway

import (
	"encoding/json"
	"net/http"

	"google.golang.org/genproto/googleapis/rpc/code"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"
)

// refuse answers with an error alone.
func refuse(w http.ResponseWriter, err error) {
	if status.Code(err) == codes.Unauthenticated {
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	w.Header().Set("Content-Type", jsonType)
	w.WriteHeader(httpStatus(status.Code(err)))
	_, _ = w.Write(errorLine(err)) // there is nobody else to tell
}

func errorLine(err error) []byte {
	fault := status.Convert(err)
	line, _ := json.Marshal(map[string]any{"error": map[string]any{ // strings and numbers cannot fail
		"code": fault.Code(), "status": code.Code(fault.Code()).String(), "message": fault.Message(),
	}})
	return append(line, '\n')
}

// httpStatus follows google/rpc/code.proto.
func httpStatus(c codes.Code) int {
	const clientClosedRequest = 499
	switch c {
	case codes.InvalidArgument, codes.FailedPrecondition, codes.OutOfRange:
		return http.StatusBadRequest
	case codes.Unauthenticated:
		return http.StatusUnauthorized
	case codes.PermissionDenied:
		return http.StatusForbidden
	case codes.NotFound:
		return http.StatusNotFound
	case codes.AlreadyExists, codes.Aborted:
		return http.StatusConflict
	case codes.ResourceExhausted:
		return http.StatusTooManyRequests
	case codes.Canceled:
		return clientClosedRequest
	case codes.Unavailable:
		return http.StatusServiceUnavailable
	case codes.DeadlineExceeded:
		return http.StatusGatewayTimeout
	default:
		return http.StatusInternalServerError
	}
}
