package org.hatstand.internal.io;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HexFormat;

/**
 * Names of files in a Java that started without a locale, and so spells them in ASCII alone. A
 * front end that joins a running Java cannot change that. A URI gives a name's bytes directly.
 */
public final class FileNames {
  private FileNames() {}

  /** Returns the file of this name. A whole name that the locale cannot spell is UTF-8. */
  public static Path path(String name) {
    try {
      return Path.of(name);
    } catch (InvalidPathException e) {
      if (File.separatorChar != '/' || !name.startsWith("/") || name.contains("\0")) {
        throw e;
      }
      String escaped = HexFormat.of().withPrefix("%").formatHex(name.getBytes(UTF_8));
      return Path.of(URI.create("file://" + escaped.replaceAll("(%2f)+", "/")));
    }
  }

  /** Tries to remove a file, and tells whether it is gone. {@link File} would lose its bytes. */
  static boolean remove(Path file) {
    try {
      Files.deleteIfExists(file);
      return true;
    } catch (IOException stillOpen) {
      return false;
    }
  }

  /** Returns a file's name for a message. */
  static String shown(Path file) {
    return file.toString().contains("\uFFFD") ? file.toUri().getPath() : file.toString();
  }
}
