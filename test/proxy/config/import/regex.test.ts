import { expect, test } from 'vitest';
import { translateRegex, translateReplacement } from '../../../../proxy/config/import/regex.ts';

test.each([
  [String.raw`\Aab\z`, 'ab', 'ab\n'],
  [String.raw`\Aab\Z`, 'ab\n', 'abc'],
  [String.raw`(?'x'a)\k'x'`, 'aa', 'ab'],
  ['(?P<x>a)(?P=x)', 'aa', 'ab'],
  ['a(?i)b[c-e]', 'aBD', 'ABD'],
  ['(?i:a)b', 'Ab', 'AB'],
  ['(?s)a.b', 'a\nb', 'ab'],
  ['((?s).).', '\na', '\n\n'],
  ['(?m)^b$', 'a\nb\nc', 'ab'],
  ['(?x) a \\  b # and (no more\n c', 'a bc', 'abc'],
  ['a(?#comment)b', 'ab', 'a b'],
  ['^[a-z-[aeiou]]+$', 'xyz', 'xaz'],
  ['^[]a]$', ']', 'b'],
  ['^[[:digit:]_]+$', '1_', 'd'],
  [String.raw`^\p{Lu}[\p{Ll}\d]\P{L}$`, 'Éя!', 'éя!'],
  [String.raw`\<a\:b\"`, '<a:b"', 'a:b'],
  [String.raw`\\A`, '\\A', ''],
])('%j matches %j and not %j', (source, matching, other) => {
  const pattern = new RegExp(translateRegex(source));
  expect([pattern.test(matching), pattern.test(other)]).toEqual([true, false]);
});

test.each(['(?<a-b>x)', '(?(a)b|c)', '(?>a)', 'a*+', String.raw`\Ga`, String.raw`\p{IsGreek}`, '(?<a>x)(?<a>y)'])(
  '%s is rejected rather than mistranslated',
  (source) => {
    expect(() => translateRegex(source)).toThrow('JavaScript');
  },
);

test('a replacement numbers groups as .NET does', () => {
  const pattern = translateRegex('(?<first>a)(b)');
  // biome-ignore lint/suspicious/noTemplateCurlyInString: this is .NET's form of a group's number.
  expect('ab'.replace(new RegExp(pattern), translateReplacement('$1|$2|$0|${1}0|$$1', pattern))).toBe('b|a|ab|b0|$1');
});
