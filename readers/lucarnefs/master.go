package lucarnefs

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/fsconv/fsconv/internal/fault"
	"github.com/fsconv/fsconv/internal/ondisk/lucarnefs"
	"github.com/fsconv/fsconv/internal/scan"
)

// A volume is an open file system. It spans its whole device.
type volume struct {
	lucarnefs.Master
	device *scan.Device
	blocks int64
}

// probe wants the magic number and two of three further signs, so that the user
// of a volume with one bad field hears what is wrong with it.
func probe(device *scan.Device) bool {
	m, err := readMaster(device)
	if err != nil {
		return false
	}
	known := m.Version == lucarnefs.Version
	if m.Slave && m.Root.IsNull() {
		return known
	}
	agrees := m.Root.Block == m.Root.Duplicate && m.Root.Block != lucarnefs.MasterBlock
	own := m.Root.Volume == m.ID && !m.Root.IsNull()
	return known && (agrees || own) || agrees && own
}

func readMaster(device *scan.Device) (lucarnefs.Master, error) {
	b, err := device.Bytes(0, lucarnefs.BlockSize)
	if err != nil {
		return lucarnefs.Master{}, err
	}
	if !lucarnefs.HasMagic(b) {
		return lucarnefs.Master{}, fault.Damaged("the first block does not have the magic %q", lucarnefs.Magic)
	}
	return lucarnefs.DecodeMaster(b), nil
}

func open(device *scan.Device) (scan.Volume, error) {
	m, err := readMaster(device)
	if err != nil {
		return nil, err
	}
	if m.Version != lucarnefs.Version {
		return nil, fault.Unsupported("the volume is LucarneFS version %d; fsconv reads version %d", m.Version, lucarnefs.Version)
	}
	return &volume{Master: m, device: device, blocks: min(device.Size()/lucarnefs.BlockSize, lucarnefs.MaxBlocks)}, nil
}

// Info implements [scan.Volume].
func (v *volume) Info() (scan.Info, error) {
	info := scan.Info{
		Format:    lucarnefs.Name,
		Traits:    lucarnefs.Traits,
		Size:      v.blocks * lucarnefs.BlockSize,
		BlockSize: lucarnefs.BlockSize,
	}
	if !v.Free.IsNull() {
		info.Free = scan.UnknownFree // the ring's length is written nowhere
	}
	detail := func(name, value string) { info.Details = append(info.Details, scan.Detail{Name: name, Value: value}) }
	detail("volume-id", v.ID.String())
	detail("blocks", strconv.FormatInt(v.blocks, 10))
	var slaves []string
	for _, id := range v.Slaves {
		if id != 0 {
			slaves = append(slaves, id.String())
		}
	}
	if len(slaves) > 0 {
		detail("slaves", strings.Join(slaves, ", "))
	}
	if v.Slave {
		detail("role", "slave")
	}
	if !v.CurrentOp.IsNull() {
		detail("state", "a change was cut short")
	}
	return info, nil
}

// resolve returns the block that p names. field is p's name, for errors.
func (v *volume) resolve(field string, p lucarnefs.Pointer) (int64, error) {
	switch err := p.Check(); {
	case err != nil:
		return 0, fmt.Errorf("%s %w", field, err)
	case p.Volume == v.ID && p.Block < v.blocks:
		return p.Block, nil
	case p.Volume == v.ID:
		return 0, fault.Damaged("%s names block %d, but the volume has %d blocks (is the image cut short?)", field, p.Block, v.blocks)
	case p.Volume != 0 && slices.Contains(v.Slaves[:], p.Volume):
		return 0, fault.Unsupported("%s leads into the slave volume %s, and fsconv does not read slave volumes", field, p.Volume)
	}
	return 0, fault.Damaged("%s names volume %s, which is neither this one (%s) nor one of its slaves", field, p.Volume, v.ID)
}
