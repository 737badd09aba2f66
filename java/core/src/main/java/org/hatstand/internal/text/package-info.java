/** Numbers, lists and names as people read and type them. */
package org.hatstand.internal.text;
