package org.hatstand.cli.input;

import static java.nio.charset.StandardCharsets.UTF_16LE;

import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.regex.Pattern;
import org.apache.commons.io.IOUtils;
import org.hatstand.cli.input.archive.ZipArchive;
import org.hatstand.rows.InputException;

/** Formats that are known by their content and refused by name, each with a way to convert it. */
final class ForeignFormats {
  private static final String OFFICE = "\u00d0\u00cf\u0011\u00e0";

  /** {@code reader} is the R that gives the table in FILE, or else a sentence of advice. */
  private record Foreign(String magic, String name, String reader) {}

  private static final List<Foreign> KNOWN =
      List.of(
          new Foreign(OFFICE, "an Excel 97-2003 workbook (.xls)", "readxl::read_xls(FILE, 1)"),
          new Foreign(
              "\\$FL[23]", "an SPSS file (.sav)", "haven::as_factor(haven::read_sav(FILE))"),
          new Foreign(
              "\0{12}\u00c2\u00ea\u0081`\u00b3\u0014",
              "a SAS file (.sas7bdat)",
              "haven::read_sas(FILE)"),
          new Foreign(
              "HEADER RECORD\\*{7}LIB", "a SAS transport file (.xpt)", "haven::read_xpt(FILE)"),
          new Foreign(
              "RD[XAB][23]\r?\n",
              "an R workspace (.RData)",
              "Filter(is.data.frame, mget(load(FILE, e <- new.env()), e))[[1]]"),
          new Foreign("X\n\0{3}[\2\3]", "a saved R object (.rds)", "readRDS(FILE)"),
          new Foreign("ARROW1\0|FEA1.*\0", "an Arrow or Feather file", "Save it as Parquet."),
          new Foreign("\u0080[\2-\5].*\0", "a Python pickle", "Save its table as Parquet."),
          new Foreign("SQLite format 3\0", "an SQLite database", "Export the table as CSV."),
          new Foreign("\u0089HDF\r\n", "an HDF5 file", "Export the table as CSV."),
          new Foreign("%PDF-", "a PDF document", "Get the table as CSV."),
          new Foreign("7z\u00bc\u00af|Rar!\u001a", "a 7z or RAR archive", "Unpack it first."),
          new Foreign("\\(\u00b5/\u00fd", "compressed with zstd", "Unpack it first."),
          new Foreign(".{257}ustar[\0 ][0 ]", "a tar archive", "Unpack it first."));

  private ForeignFormats() {}

  /** Takes the first bytes as characters, the whole stream, and what the user calls the file. */
  static void refuse(String head, InputStream in, String file, boolean zipped) throws IOException {
    if (head.startsWith(OFFICE) && isEncrypted(in)) {
      throw new InputException(
          "This workbook is protected by a password. Save it without one, as .xlsx or as CSV.");
    }
    // Only an R workspace may be all text, and a text file should not pay for the other patterns.
    if (head.indexOf('\0') >= 0 || head.matches("(?s)(RD|%PDF|\\$FL|HEADER|[(7]|Rar).*")) {
      for (Foreign format : KNOWN) {
        if (Pattern.compile(format.magic, Pattern.DOTALL).matcher(head).lookingAt()) {
          throw refusal(format, file, zipped);
        }
      }
    }
  }

  /** Refuses the documents that are zip archives inside. */
  static void refuse(ZipArchive zip) {
    List<String> parts = zip.names();
    String name =
        parts.contains("xl/workbook.bin")
            ? "a binary Excel workbook (.xlsb)"
            : parts.contains("mimetype") && parts.contains("content.xml")
                ? "an OpenDocument file (.ods)"
                : parts.contains("Index/Document.iwa")
                    ? "a Numbers spreadsheet"
                    : parts.contains("word/document.xml") ? "a Word document" : null;
    if (name != null) {
      throw refusal(new Foreign("", name, "Save the table as .xlsx or as CSV."), "", false);
    }
  }

  private static InputException refusal(Foreign format, String file, boolean zipped) {
    String advice =
        !format.reader.contains("FILE")
            ? " " + format.reader
            : (zipped ? " Once it is unpacked, this" : " This")
                + " line of R saves its first table as CSV:\n  write.csv("
                + format.reader.replace("FILE", inR(file))
                + ", "
                + inR(file + ".csv")
                // Only R has row names, and elsewhere they would make a note look like a row.
                + (format.reader.contains("::") ? ", row.names = FALSE, na = \"\")" : ")");
    return new InputException(
        "This is " + format.name + ", which Hatstand does not read." + advice);
  }

  private static String inR(String text) {
    return '"' + text.replace("\\", "\\\\").replace("\"", "\\\"").replace("\n", "\\n") + '"';
  }

  /** An .xlsx with a password comes in the container of an .xls, whose directory tells which. */
  private static boolean isEncrypted(InputStream in) throws IOException {
    ByteBuffer header = ByteBuffer.wrap(in.readNBytes(52)).order(ByteOrder.LITTLE_ENDIAN);
    if (header.limit() < 52) {
      return false;
    }
    long directory = (header.getInt(48) + 1L) << (header.getShort(30) == 12 ? 12 : 9);
    IOUtils.skip(in, Math.max(0, directory - 52));
    String names = new String(in.readNBytes(4096), UTF_16LE);
    return names.contains("EncryptedPackage") || names.contains("EncryptionInfo");
  }
}
