package squashfs

import (
	"container/list"
	"sync"
)

// A cache keeps the blocks that were used last, decompressed. It is safe for
// concurrent use, and those who want the same block at once share one load.
type cache[K comparable] struct {
	capacity int // in blocks
	load     func(K) ([]byte, error)

	mu      sync.Mutex
	entries map[K]*list.Element
	recent  list.List // of *cached[K], the latest first
}

type cached[K comparable] struct {
	key K
	get func() ([]byte, error)
}

func newCache[K comparable](capacity int, load func(K) ([]byte, error)) *cache[K] {
	return &cache[K]{capacity: capacity, load: load, entries: make(map[K]*list.Element)}
}

// get returns a block, which the caller may keep but must not change.
func (c *cache[K]) get(key K) ([]byte, error) { return c.entry(key).get() }

func (c *cache[K]) entry(key K) *cached[K] {
	c.mu.Lock()
	defer c.mu.Unlock()
	if e, ok := c.entries[key]; ok {
		c.recent.MoveToFront(e)
		return e.Value.(*cached[K])
	}
	if len(c.entries) == c.capacity {
		delete(c.entries, c.recent.Remove(c.recent.Back()).(*cached[K]).key)
	}
	entry := &cached[K]{key, sync.OnceValues(func() ([]byte, error) { return c.load(key) })}
	c.entries[key] = c.recent.PushFront(entry)
	return entry
}
