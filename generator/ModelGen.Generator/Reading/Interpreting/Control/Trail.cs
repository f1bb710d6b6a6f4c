namespace ModelGen.Generator.Reading.Interpreting;

/// <summary>A list that only grows, and shares its past with the lists that have branched from it.</summary>
internal sealed class Trail<T>
{
    private readonly Trail<T>? earlier;
    private readonly T last = default!;
    private readonly int count;

    /// <summary>Starts an empty one.</summary>
    public Trail() { }

    private Trail(Trail<T> earlier, T last)
    {
        this.earlier = earlier;
        this.last = last;
        count = earlier.count + 1;
    }

    public Trail<T> Add(T item) => new(this, item);

    /// <summary>The longest past that two trails from one start have in common.</summary>
    public Trail<T> SharedWith(Trail<T> other)
    {
        Trail<T> mine = this;
        while (mine != other)
        {
            if (mine.count >= other.count)
            {
                mine = mine.earlier!;
            }
            else
            {
                other = other.earlier!;
            }
        }

        return mine;
    }

    /// <summary>What has been added since an earlier trail, or with none since the start, oldest first.</summary>
    public T[] Since(Trail<T>? past = null)
    {
        var items = new T[count - (past?.count ?? 0)];
        Trail<T> trail = this;
        for (int i = items.Length - 1; i >= 0; i--)
        {
            items[i] = trail.last;
            trail = trail.earlier!;
        }

        return items;
    }
}
