// Package saddlev1 is the Go form of the protobuf package saddle.v1, written by
// proto/generate.sh. The .proto files are the reference; docs/grpc.md is the guide.
// Most programs want the client in clients/go, which is built on this package.
package saddlev1
