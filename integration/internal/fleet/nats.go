package fleet

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Cluster is one NATS node or several, each of which syncs every write.
type Cluster struct {
	Nodes []*Process
	URLs  string // between commas
}

// StartCluster builds nats-server from its module and runs size nodes of it,
// with their stores in dir. Settings are added to each node's jetstream block.
func StartCluster(ctx context.Context, dir string, size int, settings string) (*Cluster, error) {
	binary, err := Build(ctx, dir, "nats-server", "github.com/nats-io/nats-server/v2")
	if err != nil {
		return nil, err
	}
	clients, routes := make([]string, size), make([]string, size)
	for i := range size {
		clients[i], routes[i] = FreeAddress(), FreeAddress()
	}
	c := &Cluster{URLs: urls(clients)}
	for i := range size {
		home := filepath.Join(dir, fmt.Sprint("node", i))
		config := fmt.Sprintf("server_name: node%d\nlisten: %s\njetstream {\nstore_dir: %q\nsync_interval: always\n%s\n}\n", i, clients[i], home, settings)
		if size > 1 {
			config += fmt.Sprintf("cluster {\nname: fleet\nlisten: %s\nroutes: [%s]\n}\n", routes[i], urls(routes))
		}
		node := &Process{Args: []string{binary, "--config", home + ".conf"}, Ready: "Server is ready", Dir: dir}
		c.Nodes = append(c.Nodes, node)
		if err = os.WriteFile(home+".conf", []byte(config), 0o600); err == nil {
			err = node.Start()
		}
		if err != nil {
			c.Kill()
			return nil, err
		}
	}
	return c, nil
}

func urls(addresses []string) string { return "nats://" + strings.Join(addresses, ",nats://") }

// Kill ends every node.
func (c *Cluster) Kill() {
	for _, node := range c.Nodes {
		node.Kill()
	}
}
