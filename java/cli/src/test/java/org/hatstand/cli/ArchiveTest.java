package org.hatstand.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.hatstand.cli.Readings.assertResponse;
import static org.hatstand.cli.Readings.ofY;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Test;

/** Zip archives, and the limit on what any file may unpack to. */
class ArchiveTest {
  private static final String TABLE = "x,y\n1,3\n2,5\n3,4\n";

  /** Where the list of an archive's contents has a file's flags, and its unpacked size. */
  private static final int FLAGS = 8;

  private static final int SIZE = 24;

  /** Each character of a part is one byte. */
  static byte[] zip(Map<String, String> parts) throws IOException {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (ZipOutputStream out = new ZipOutputStream(bytes)) {
      out.setLevel(Deflater.NO_COMPRESSION);
      for (Map.Entry<String, String> part : new TreeMap<>(parts).entrySet()) {
        out.putNextEntry(new ZipEntry(part.getKey()));
        out.write(part.getValue().getBytes(ISO_8859_1));
      }
    }
    return bytes.toByteArray();
  }

  private static String text(byte[] bytes) {
    return new String(bytes, ISO_8859_1);
  }

  private static byte[] listedWith(int field, int value) throws IOException {
    byte[] file = zip(Map.of("a.csv", TABLE));
    ByteBuffer.wrap(file)
        .order(ByteOrder.LITTLE_ENDIAN)
        .putInt(text(file).indexOf("PK\1\2") + field, value);
    return file;
  }

  @Test
  void theFileWithTheModelsColumnsIsRead() throws IOException {
    byte[] file =
        zip(
            Map.of(
                "README.txt", "y\nis the yield\n",
                "__MACOSX/d/._table.csv", "\0\5",
                "d/codes.csv", "code,meaning\n1,one\n2,two\n",
                "d/table.csv", TABLE));
    assertResponse(
        ofY(file).notes("file 'd/table.csv'", "skipped 'd/codes.csv' and 'README.txt'"), 3, 5, 4);
    Exit.on(file, "y ~ xx").isRefused("Did you mean 'x'", "'d/table.csv'");
    Exit.on(file, "u ~ v").isRefused("d/codes.csv and d/table.csv", "--member");
  }

  @Test
  void ofTwoCandidatesTheUserChooses() throws IOException {
    byte[] file = zip(Map.of("2023/a.csv", TABLE, "2024/b.csv", "y\n7\n9\n"));
    ofY(file).isRefused("2023/a.csv and 2024/b.csv", "--member");
    assertResponse(ofY(file, "--member", "2023/a.csv"), 3, 5, 4);
    assertResponse(ofY(file, "--member", "b.csv"), 7, 9);
    ofY(file, "--member", "c.csv").isRefused("no file 'c.csv'");
    ofY(TABLE, "--member", "a.csv").isRefused("--member is for zip archives");
  }

  @Test
  void aTableThatIsNamedLikeADocumentIsACandidate() throws IOException {
    for (String name : List.of("citations.csv", "license_holders.txt")) {
      assertResponse(ofY(zip(Map.of(name, TABLE, "codes.csv", "u\n1\n2\n"))), 3, 5, 4);
      ofY(zip(Map.of(name, TABLE, "sample.csv", TABLE))).isRefused(name + " and sample.csv");
    }
  }

  @Test
  void aFileWithTwoCandidatesOfItsOwnIsACandidate() throws IOException {
    String two = text(zip(Map.of("a.csv", TABLE, "b.csv", TABLE)));
    ofY(zip(Map.of("full.zip", two, "sample.csv", TABLE))).isRefused("full.zip and sample.csv");
    Exit.on(zip(Map.of("full.zip", two, "other.csv", "u,x\n1,2\n2,1\n")), "y ~ x")
        .isRefused("a.csv and b.csv", "'full.zip'");
  }

  @Test
  void aFileThatCouldNotBeSearchedIsNamed() throws IOException {
    byte[] file = zip(Map.of("full.sav", "$FL2@(#) SPSS", "sample.csv", TABLE));
    assertResponse(
        ofY(file).notes("Could not look for the model's columns in 'full.sav'"), 3, 5, 4);
    ofY(file, "--member", "full.sav").isRefused("SPSS");
  }

  @Test
  void whatCannotBeReadIsRefusedWithItsCause() throws IOException {
    ofY(zip(Map.of())).isRefused("holds no file");
    ofY(zip(Map.of("a.sav", "$FL2@(#) SPSS", "readme.txt", "Hello"))).isRefused("SPSS", "a.sav");
    ofY(zip(Map.of("mimetype", "", "content.xml", ""))).isRefused(".ods");
    ofY(zip(Map.of("t/g=a/0.parquet", "", "t/g=b/0.parquet", ""))).isRefused("give its folder");
    ofY(listedWith(FLAGS, 8 << 16 | 1)).isRefused("password");
    byte[] changed = text(zip(Map.of("a.csv", TABLE))).replace("2,5", "2,6").getBytes(ISO_8859_1);
    ofY(changed).isRefused("damaged", "checksum");
  }

  @Test
  void anArchiveIsHeldToTheSizeThatItLists() throws IOException {
    ofY(listedWith(SIZE, 100_000_001)).isRefused("more than 100 MB", "200 times");
    ofY(listedWith(SIZE, 12)).isRefused("damaged", "size");
  }

  @Test
  void aStreamStopsAtTheLimit() throws IOException {
    ByteArrayOutputStream one = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(one)) {
      out.write("PAR1\0".repeat(1_000_000).getBytes(ISO_8859_1));
    }
    ofY(text(one.toByteArray()).repeat(1000).getBytes(ISO_8859_1)).isRefused("more than 100 MB");
  }

  @Test
  void archivesNestOnlyAFewDeep() throws IOException {
    byte[] file = zip(Map.of("a.zip", text(zip(Map.of("a.csv", TABLE)))));
    assertResponse(ofY(file), 3, 5, 4);
    for (int depth = 0; depth < 3; depth++) {
      file = zip(Map.of("a.zip", text(file)));
    }
    ofY(file).isRefused("archives within archives");
  }
}
