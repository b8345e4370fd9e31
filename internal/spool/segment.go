package spool

import (
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
)

const (
	formatVersion = "1"
	// segmentSpan is more than the numbers in one segment can span: no write starts in its second half,
	// and two full buffers of empty records are under four million. After a crash the numbers go on
	// this far from the newest segment's first, whatever is left of its content.
	segmentSpan = 1 << 24
	// readAhead is the least that a scanner reads at a time.
	readAhead = 256 << 10
)

// segmentName matches ID-FIRST.vVERSION. All that a spool must never forget is in these names,
// where damage to the files' content cannot reach it.
var segmentName = regexp.MustCompile(`^([A-Z2-7]+)-(\d{20})\.v(\d+)$`)

// segment is one file of frames.
type segment struct {
	first uint64 // no record in it has a lower number
	size  int64  // the bytes that are durable, without a seal
}

// folder names the files of one spool.
type folder struct {
	dir  string
	id   string
	salt uint32
}

func (f folder) path(first uint64) string {
	return filepath.Join(f.dir, fmt.Sprintf("%s-%020d.v%s", f.id, first, formatVersion))
}

// listSegments returns the segments in dir, oldest first. Where there are none, the spool is new.
func listSegments(dir string) (folder, []segment, error) {
	entries, err := os.ReadDir(dir)
	if err != nil {
		return folder{}, nil, err
	}
	id := rand.Text()
	var segments []segment
	for _, entry := range entries {
		parts := segmentName.FindStringSubmatch(entry.Name())
		switch {
		case parts == nil:
			continue
		case parts[3] != formatVersion:
			return folder{}, nil, fmt.Errorf("%s has format %s, and this lzh reads format %s; run a newer lzh", entry.Name(), parts[3], formatVersion)
		case len(segments) > 0 && parts[1] != id:
			return folder{}, nil, fmt.Errorf("the folder has files of two spools, %s and %s; move one of them away", id, parts[1])
		}
		first, err := strconv.ParseUint(parts[2], 10, 63)
		if err != nil {
			return folder{}, nil, fmt.Errorf("%s: %w", entry.Name(), err)
		}
		info, err := entry.Info()
		if err != nil {
			return folder{}, nil, err
		}
		id = parts[1]
		segments = append(segments, segment{first: first, size: info.Size()})
	}
	return folder{dir: dir, id: id, salt: checksum([]byte(id))}, segments, nil
}

// scanner reads the intact records of a segment and passes over all else.
type scanner struct {
	file   *os.File
	salt   uint32
	size   int64
	offset int64  // where the next record is looked for
	ahead  []byte // the file's content from offset on, as far as it has been read
	floor  uint64 // the lowest number that the next record may have
}

// scan starts at an offset in a segment. A file that has vanished reads as empty.
func (f folder) scan(seg segment, offset int64) (*scanner, error) {
	file, err := os.Open(f.path(seg.first))
	if errors.Is(err, fs.ErrNotExist) {
		return &scanner{}, nil
	}
	return &scanner{file: file, salt: f.salt, size: seg.size, offset: offset, floor: seg.first}, err
}

func (s *scanner) close() {
	if s.file != nil {
		s.file.Close()
	}
}

// next returns the next intact record, or io.EOF. Its payload stays valid.
func (s *scanner) next() (Record, error) {
	for {
		if err := s.fill(headerSize); err != nil {
			return Record{}, err
		}
		h, ok := parseHeader(s.ahead, s.salt)
		if !ok || h.length > MaxPayload || h.seq < s.floor {
			s.skip(1)
			continue
		}
		end := headerSize + int(h.length)
		err := s.fill(end)
		if err != nil && !errors.Is(err, io.EOF) {
			return Record{}, err
		}
		if err != nil || checksum(s.ahead[headerSize:end]) != h.sum {
			s.skip(1)
			continue
		}
		record := Record{Seq: h.seq, Payload: s.ahead[headerSize:end:end]}
		s.skip(end)
		s.floor = h.seq + 1
		return record, nil
	}
}

func (s *scanner) skip(n int) {
	s.ahead = s.ahead[n:]
	s.offset += int64(n)
}

// fill reads ahead at least n bytes, or returns io.EOF.
func (s *scanner) fill(n int) error {
	if len(s.ahead) >= n {
		return nil
	}
	if s.size-s.offset < int64(n) {
		return io.EOF
	}
	buffer := make([]byte, min(int64(max(n, readAhead)), s.size-s.offset))
	read, err := s.file.ReadAt(buffer, s.offset)
	s.ahead = buffer[:read]
	if read < n {
		return err
	}
	return nil
}

// lastRecord returns the number of the newest intact record, or 0.
func (f folder) lastRecord(segments []segment) (uint64, error) {
	var last uint64
	for i := len(segments) - 1; i >= 0 && last == 0; i-- {
		s, err := f.scan(segments[i], 0)
		if err != nil {
			return 0, err
		}
		record, err := s.next()
		for ; err == nil; record, err = s.next() {
			last = record.Seq
		}
		s.close()
		if !errors.Is(err, io.EOF) {
			return 0, err
		}
	}
	return last, nil
}
