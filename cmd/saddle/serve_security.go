package main

import (
	"crypto/tls"
	"crypto/x509"
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/pflag"

	"github.com/saddle/saddle/internal/base/text"
	"github.com/saddle/saddle/service"
)

// serverTokensVariable lists tokens, since a flag would show them to every user of the machine.
const serverTokensVariable = "SADDLE_SERVER_TOKENS"

// serveSecurity holds the flags that name a server's secrets.
type serveSecurity struct {
	cert, key, clientCA, tokenFile string
}

func (s *serveSecurity) addFlags(flags *pflag.FlagSet) {
	flags.StringVar(&s.cert, "tls-cert", "", "PEM `file` of the server's certificate chain; turns on TLS")
	flags.StringVar(&s.key, "tls-key", "", "PEM `file` of the server's private key")
	flags.StringVar(&s.clientCA, "tls-client-ca", "", "PEM `file` of the authorities that sign clients' certificates; turns on mutual TLS")
	flags.StringVar(&s.tokenFile, "token-file", "", "`file` of bearer tokens, one a line; $"+serverTokensVariable+" adds more, between commas")
}

func (s *serveSecurity) load(config *service.Config) (err error) {
	if config.TLS, err = s.tlsConfig(); err != nil {
		return err
	}
	config.Tokens, err = s.tokens()
	return err
}

func (s *serveSecurity) tlsConfig() (*tls.Config, error) {
	if s.cert == "" && s.key == "" && s.clientCA == "" {
		return nil, nil
	}
	if s.cert == "" || s.key == "" {
		return nil, errors.New("TLS needs both --tls-cert and --tls-key")
	}
	certificate, err := tls.LoadX509KeyPair(s.cert, s.key)
	if err != nil {
		return nil, fmt.Errorf("--tls-cert and --tls-key: %w", err)
	}
	config := &tls.Config{Certificates: []tls.Certificate{certificate}, MinVersion: tls.VersionTLS12}
	if s.clientCA == "" {
		return config, nil
	}
	authorities, err := os.ReadFile(s.clientCA)
	if err != nil {
		return nil, fmt.Errorf("--tls-client-ca: %w", err)
	}
	config.ClientAuth, config.ClientCAs = tls.RequireAndVerifyClientCert, x509.NewCertPool()
	if !config.ClientCAs.AppendCertsFromPEM(authorities) {
		return nil, fmt.Errorf("--tls-client-ca: %s holds no PEM certificate", s.clientCA)
	}
	return config, nil
}

// tokens refuses a source that is named but empty, which would otherwise leave the server open.
func (s *serveSecurity) tokens() ([]string, error) {
	list, set := os.LookupEnv(serverTokensVariable)
	tokens := strings.Fields(strings.ReplaceAll(list, ",", " "))
	if set && len(tokens) == 0 {
		return nil, fmt.Errorf("$%s holds no token; give one, or unset it", serverTokensVariable)
	}
	if s.tokenFile == "" {
		return tokens, nil
	}
	data, err := os.ReadFile(s.tokenFile)
	if err == nil {
		data, err = text.Decode(data)
	}
	if err != nil {
		return nil, fmt.Errorf("--token-file: %w", err)
	}
	var listed []string
	for _, line := range text.Lines(data) {
		if token := strings.TrimSpace(string(line)); token != "" && !strings.HasPrefix(token, "#") {
			listed = append(listed, token)
		}
	}
	if len(listed) == 0 {
		return nil, fmt.Errorf("--token-file: %s holds no token; put one on each line", s.tokenFile)
	}
	return append(listed, tokens...), nil
}
