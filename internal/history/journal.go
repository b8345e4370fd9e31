package history

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/lzh-scada/lzh/internal/batch"
	"github.com/lzh-scada/lzh/internal/point"
)

// maxRowValues is the most samples in one journal row.
const maxRowValues = 16384

// Entry is samples of one site, as package batch encodes them.
type Entry struct {
	Site  point.SiteKey
	Batch []byte
}

// Journal stores entries as part of the caller's transaction, and returns the number of samples in
// them. Later entries win over earlier ones. If the error is ErrCorrupt, nothing was written and the
// transaction can go on.
func (s *Store) Journal(ctx context.Context, tx pgx.Tx, entries []Entry) (values int, err error) {
	bySite := map[point.SiteKey][]int{}
	for i, entry := range entries {
		bySite[entry.Site] = append(bySite[entry.Site], i)
	}
	buffer := keyedBuffers.Get().(*[]point.Keyed)
	defer keyedBuffers.Put(buffer)
	var rows journalRows
	for site, indices := range bySite {
		samples := (*buffer)[:0]
		for n, i := range indices {
			if samples, err = batch.Decode(samples, entries[i].Batch); err != nil {
				return 0, fmt.Errorf("%w: entry %d, of site %d: %w", ErrCorrupt, i+1, site, err)
			}
			if len(samples) < maxRowValues && n < len(indices)-1 {
				continue
			}
			if err := rows.add(site, samples); err != nil {
				return 0, fmt.Errorf("site %d: %w", site, err)
			}
			values += len(samples)
			samples = samples[:0]
		}
		*buffer = samples
	}
	if err := rows.write(ctx, tx); err != nil {
		return 0, fmt.Errorf("write the journal: %w", err)
	}
	return values, nil
}

var keyedBuffers = sync.Pool{New: func() any { return new([]point.Keyed) }}

// journalRows collects rows in the order in which they get their ids.
type journalRows struct {
	rows    [][]any
	encoded []byte
}

var journalColumns = []string{"site", "block", "first_at", "last_at", "count", "batch"}

// add makes rows of samples in the order of writing.
func (j *journalRows) add(site point.SiteKey, samples []point.Keyed) error {
	if len(samples) == 0 {
		return nil
	}
	lowest, highest := samples[0].Key, samples[0].Key
	for i := range samples {
		lowest, highest = min(lowest, samples[i].Key), max(highest, samples[i].Key)
	}
	if err := checkKey(highest); err != nil {
		return err
	}
	if blockNumber(lowest) == blockNumber(highest) {
		j.addBlock(site, samples)
		return nil
	}
	byBlock := map[int32][]point.Keyed{}
	for len(samples) > 0 {
		number, run := blockNumber(samples[0].Key), 1
		for run < len(samples) && blockNumber(samples[run].Key) == number {
			run++
		}
		byBlock[number], samples = append(byBlock[number], samples[:run]...), samples[run:]
	}
	for _, samples := range byBlock {
		j.addBlock(site, samples)
	}
	return nil
}

func (j *journalRows) addBlock(site point.SiteKey, samples []point.Keyed) {
	for row := range slices.Chunk(samples, maxRowValues) {
		first, last := row[0].Time, row[0].Time
		for i := range row {
			first, last = min(first, row[i].Time), max(last, row[i].Time)
		}
		j.encoded = batch.Append(j.encoded[:0], row)
		j.rows = append(j.rows, []any{
			int32(site), blockNumber(row[0].Key), int64(first), int64(last), len(row), slices.Clone(j.encoded),
		})
	}
}

func (j *journalRows) write(ctx context.Context, tx pgx.Tx) error {
	if len(j.rows) == 0 {
		return nil
	}
	_, err := tx.CopyFrom(ctx, pgx.Identifier{"history_journal"}, journalColumns, pgx.CopyFromRows(j.rows))
	return err
}

// scanJournal decodes rows of id and batch. The samples are valid only during the call of visit.
func scanJournal(rows pgx.Rows, visit func([]point.Keyed)) error {
	buffer := keyedBuffers.Get().(*[]point.Keyed)
	defer keyedBuffers.Put(buffer)
	var id int64
	var data pgtype.DriverBytes
	_, err := pgx.ForEachRow(rows, []any{&id, &data}, func() (err error) {
		if *buffer, err = batch.Decode((*buffer)[:0], data); err != nil {
			return fmt.Errorf("%w: journal row %d: %w", ErrCorrupt, id, err)
		}
		visit(*buffer)
		return nil
	})
	return err
}

// collectPoint returns a function that reads journal rows, oldest first, and sets *samples to one
// point's settled samples in a span.
func collectPoint(key point.Key, within span, samples *[]point.Sample) func(pgx.Rows) error {
	return func(rows pgx.Rows) error {
		err := scanJournal(rows, func(row []point.Keyed) {
			for i := range row {
				if row[i].Key == key && within.has(row[i].Time) {
					*samples = append(*samples, row[i].Sample)
				}
			}
		})
		*samples = settle(*samples)
		return err
	}
}
