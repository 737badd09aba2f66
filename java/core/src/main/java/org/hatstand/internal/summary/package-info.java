/** Orders findings and puts them in words. Nothing here refits. */
package org.hatstand.internal.summary;
