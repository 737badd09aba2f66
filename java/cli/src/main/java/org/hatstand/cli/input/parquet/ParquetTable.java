package org.hatstand.cli.input.parquet;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.EOFException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.apache.parquet.format.ColumnChunk;
import org.apache.parquet.format.ColumnMetaData;
import org.apache.parquet.format.FieldRepetitionType;
import org.apache.parquet.format.FileMetaData;
import org.apache.parquet.format.RowGroup;
import org.apache.parquet.format.SchemaElement;
import org.apache.parquet.format.Type;
import org.apache.parquet.format.Util;
import org.hatstand.cli.input.binary.FileCursor;
import org.hatstand.cli.input.binary.TypedTable;
import org.hatstand.cli.input.columns.Storage;
import org.hatstand.cli.input.columns.TypedColumn;
import org.hatstand.rows.InputException;

/**
 * The columns of a Parquet file, as its footer lists them. Apache Parquet's own file reader needs
 * Hadoop and loads whole row groups, so only its structures and its decoders are used.
 */
public final class ParquetTable implements TypedTable {
  /** A top-level column, and the first of the chunks that it has in each row group. */
  private record TopColumn(SchemaElement element, int chunk) {}

  private final FileChannel channel;
  private final FileMetaData footer;
  private final List<TopColumn> fields = new ArrayList<>();
  private final PandasNotes pandas;
  private long footerStart;

  public ParquetTable(FileChannel channel) throws IOException {
    this.channel = channel;
    footer = readFooter();
    int chunks = readSchema();
    long rows = 0;
    for (RowGroup group : footer.getRow_groups()) {
      rows += group.getNum_rows();
      if (group.getColumnsSize() != chunks || group.getNum_rows() < 0 || rows < 0) {
        throw new IOException("a row group does not match the footer's list of columns");
      }
    }
    if (rows != footer.getNum_rows()) {
      throw new IOException(
          "its footer claims " + footer.getNum_rows() + " rows, but its row groups have " + rows);
    }
    pandas = new PandasNotes(footer.getKey_value_metadata());
  }

  /** A text file may start with a column called PAR1, but has no control characters. */
  public static boolean recognises(byte[] head) {
    String text = new String(head, ISO_8859_1);
    return (text.startsWith("PAR1") || text.startsWith("PARE"))
        && text.chars().anyMatch(c -> c < ' ' && c != 0x1a && !Character.isWhitespace(c));
  }

  private FileMetaData readFooter() throws IOException {
    long size = channel.size();
    FileCursor tail = new FileCursor(channel, Math.max(4, size - 8), size, "its first page");
    long length = tail.unsigned(4);
    String magic = new String(tail.bytes(4), ISO_8859_1);
    if (magic.equals("PARE")) {
      throw new InputException("This Parquet file is encrypted. Save it without encryption.");
    }
    if (!magic.equals("PAR1")) {
      throw new EOFException("it does not end with the footer that lists its columns");
    }
    footerStart = size - 8 - length;
    if (footerStart < 4) {
      throw new IOException("its footer claims " + length + " bytes of a file of " + size);
    }
    try {
      return Util.readFileMetaData(new FileCursor(channel, footerStart, size - 8, "its footer"));
    } catch (IOException | RuntimeException | StackOverflowError e) {
      throw new IOException("its footer cannot be decoded", e);
    } catch (OutOfMemoryError e) {
      // The library allocates whatever length a list claims.
      throw FileCursor.tooLarge("its footer claims more than fits");
    }
  }

  /** The schema is a tree, listed depth first. Returns the number of its leaves. */
  private int readSchema() throws IOException {
    List<SchemaElement> schema = footer.getSchema();
    int leaves = 0;
    long inside = 0;
    for (int k = 1; k < schema.size(); k++) {
      SchemaElement element = schema.get(k);
      if (inside == 0) {
        fields.add(new TopColumn(element, leaves));
      } else {
        inside--;
      }
      inside += Math.max(0, element.getNum_children());
      leaves += element.getNum_children() <= 0 && element.isSetType() ? 1 : 0;
    }
    if (schema.isEmpty() || inside != 0 || fields.size() != schema.get(0).getNum_children()) {
      throw new IOException("its footer's list of columns is incomplete");
    }
    return leaves;
  }

  @Override
  public List<String> names() {
    return fields.stream().map(field -> field.element.getName()).toList();
  }

  @Override
  public long rows() {
    return footer.getNum_rows();
  }

  @Override
  public boolean isIndex(int column) {
    return pandas.index.contains(fields.get(column).element.getName());
  }

  @Override
  public Storage storage(int column) {
    SchemaElement element = fields.get(column).element;
    if (element.getNum_children() > 0
        || !element.isSetType()
        || element.getRepetition_type() == FieldRepetitionType.REPEATED) {
      throw ParquetValues.refusal(element, "is nested (a list, a map or a struct)");
    }
    return new Storage(
        ParquetValues.of(element).unit(),
        element.getType() == Type.FLOAT,
        pandas.categorical.contains(element.getName()),
        Map.of());
  }

  /** One column after another, so that a single page is held however wide the model is. */
  @Override
  public void read(List<TypedColumn> columns) throws IOException {
    for (TypedColumn column : columns) {
      TopColumn field = fields.get(column.column);
      String part = "a page of column '" + column.name() + "'";
      boolean categorical = pandas.categorical.contains(field.element.getName());
      try {
        for (RowGroup group : footer.getRow_groups()) {
          if (group.getNum_rows() > 0) {
            new ParquetChunk(field.element, pages(field, group, part), categorical, column)
                .read(group.getNum_rows());
          }
        }
      } catch (InputException | UncheckedIOException e) {
        throw e;
      } catch (RuntimeException | StackOverflowError e) {
        throw new IOException(part + " cannot be decoded", e);
      } catch (OutOfMemoryError e) {
        throw FileCursor.tooLarge("column '" + column.name() + "' needs more than fits");
      }
    }
  }

  private ParquetPages pages(TopColumn field, RowGroup group, String part) throws IOException {
    ColumnChunk chunk = group.getColumns().get(field.chunk);
    if (chunk.isSetCrypto_metadata()) {
      throw ParquetValues.refusal(field.element, "is encrypted");
    }
    if (chunk.isSetFile_path() && !chunk.getFile_path().isEmpty()) {
      throw ParquetValues.refusal(field.element, "is kept in another file");
    }
    ColumnMetaData meta = chunk.getMeta_data();
    long start = meta.getData_page_offset();
    // Some writers put 0 for "no dictionary".
    if (meta.getDictionary_page_offset() > 0) {
      start = Math.min(start, meta.getDictionary_page_offset());
    }
    long length = meta.getTotal_compressed_size();
    if (start < 4
        || length < 0
        || length > footerStart - start
        || meta.getType() != field.element.getType()
        || meta.getNum_values() != group.getNum_rows()
        || !meta.getPath_in_schema().equals(List.of(field.element.getName()))) {
      throw new IOException(
          "its footer contradicts itself about column '" + field.element.getName() + "'");
    }
    return new ParquetPages(new FileCursor(channel, start, start + length, part), meta);
  }
}
