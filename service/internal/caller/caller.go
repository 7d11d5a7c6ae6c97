// Package caller establishes who is calling, and how often they may.
package caller

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"slices"

	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/auth"
	"github.com/grpc-ecosystem/go-grpc-middleware/v2/interceptors/logging"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/credentials"
	"google.golang.org/grpc/peer"
	"google.golang.org/grpc/status"
)

// Anonymous is the identity of every caller of a server that authenticates nobody.
const Anonymous = "anonymous"

type (
	identityKey struct{}
	operatorKey struct{}
)

// Identity names the caller of an authenticated call: by its token, or else by the names in its
// certificate. The name lasts across restarts, reveals no secret, and holds only letters, digits and hyphens.
func Identity(ctx context.Context) string {
	if identity, ok := ctx.Value(identityKey{}).(string); ok {
		return identity
	}
	return Anonymous
}

// IsOperator reports whether a call brought an operator's token.
func IsOperator(ctx context.Context) bool { return ctx.Value(operatorKey{}) != nil }

// Authenticator returns the check that gives a call its Identity. With no tokens, it asks for none.
// If all are operators', a caller who has a certificate needs none either.
func Authenticator(tokens, operatorTokens []string) auth.AuthFunc {
	// Looking up digests takes no time that depends on how much of a guess is right.
	ofOperator := map[[sha256.Size]byte]bool{}
	for i, token := range slices.Concat(tokens, operatorTokens) {
		ofOperator[sha256.Sum256([]byte(token))] = i >= len(tokens)
	}
	return func(ctx context.Context) (context.Context, error) {
		identity := certified(ctx)
		switch token, missing := auth.AuthFromMD(ctx, "bearer"); {
		case len(ofOperator) == 0, missing != nil && len(tokens) == 0 && identity != Anonymous:
		case missing != nil:
			return nil, status.Error(codes.Unauthenticated, `this server needs a token; send the header "authorization: Bearer TOKEN"`)
		default:
			digest := sha256.Sum256([]byte(token))
			operator, known := ofOperator[digest]
			if !known {
				return nil, status.Error(codes.Unauthenticated, "the token is not one of this server's")
			}
			if identity = name("token", digest); operator {
				ctx = context.WithValue(ctx, operatorKey{}, true)
			}
		}
		logging.AddFields(ctx, logging.Fields{"caller", identity})
		return context.WithValue(ctx, identityKey{}, identity), nil
	}
}

func certified(ctx context.Context) string {
	if p, ok := peer.FromContext(ctx); ok {
		if info, ok := p.AuthInfo.(credentials.TLSInfo); ok && len(info.State.VerifiedChains) > 0 {
			leaf := info.State.VerifiedChains[0][0]
			return name("cert", sha256.Sum256(fmt.Append(nil, leaf.Subject, leaf.DNSNames, leaf.EmailAddresses, leaf.URIs)))
		}
	}
	return Anonymous
}

func name(kind string, digest [sha256.Size]byte) string {
	return kind + "-" + hex.EncodeToString(digest[:12])
}
