package simplefs

import (
	"github.com/fsconv/fsconv/internal/fault"
	"github.com/fsconv/fsconv/internal/ondisk/simplefs"
	"github.com/fsconv/fsconv/internal/scan"
)

// replayLog lays the committed transaction, if there is one, over the device.
func (v *volume) replayLog() error {
	block, err := v.device.Bytes(v.Offset(v.LogStart), v.BlockSize)
	if err != nil {
		return err
	}
	header := simplefs.DecodeLogHeader(block)
	if header.Count < 0 || int64(header.Count) > v.LogCapacity() {
		return fault.Damaged("block %d: the log's count is %d, which is not from 0 to %d", v.LogStart, header.Count, v.LogCapacity())
	}
	overlay := scan.NewOverlay(v.device, v.BlockSize)
	for i, home := range header.Homes {
		switch home := int64(home); {
		case home >= v.Blocks:
			return fault.Damaged("block %d: the log has a copy for block %d, but the volume's last is %d", v.LogStart, home, v.Blocks-1)
		case home >= v.LogStart && home < v.LogStart+v.LogBlocks:
			return fault.Damaged("block %d: the log has a copy for block %d, which is inside the log", v.LogStart, home)
		default:
			overlay.Redirect(home, v.Offset(v.LogStart+1+int64(i)))
		}
	}
	v.device, v.logged = overlay.Device(), len(header.Homes)
	return nil
}
